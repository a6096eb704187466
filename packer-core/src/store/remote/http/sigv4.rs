//! AWS Signature Version 4, for S3 requests that have no query.

use ring::hmac;

use super::sha256;
use crate::hash::Hash;
use crate::store::remote::address::S3Keys;

pub struct Request<'a> {
    pub method: &'a str,
    pub host: &'a str,
    /// Escaped as it is sent.
    pub path: &'a str,
    /// The SHA-256 of the body.
    pub body: Hash,
    /// Since 1970.
    pub seconds: u64,
}

/// The headers that sign a request.
pub fn headers(keys: &S3Keys, request: &Request) -> Vec<(&'static str, String)> {
    let Request { method, host, path, body, seconds } = *request;
    let time = timestamp(seconds);
    // In the order of their names, as the canonical form wants.
    let mut headers =
        vec![("host", host.to_owned()), ("x-amz-content-sha256", body.to_string()), ("x-amz-date", time.clone())];
    headers.extend(keys.session.clone().map(|token| ("x-amz-security-token", token)));
    let names = headers.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(";");
    let lines: String = headers.iter().map(|(name, value)| format!("{name}:{value}\n")).collect();
    let canonical = sha256(format!("{method}\n{path}\n\n{lines}\n{names}\n{body}").as_bytes());

    let scope = [&time[..8], &keys.region, "s3", "aws4_request"];
    let mac = |key: Vec<u8>, text: &str| {
        hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), text.as_bytes()).as_ref().to_vec()
    };
    let key = scope.into_iter().fold(format!("AWS4{}", keys.secret).into_bytes(), mac);
    let scope = scope.join("/");
    let signature = mac(key, &format!("AWS4-HMAC-SHA256\n{time}\n{scope}\n{canonical}"));
    let id = &keys.id;
    let signature = Hash(std::array::from_fn(|at| signature[at]));
    let signed = format!("AWS4-HMAC-SHA256 Credential={id}/{scope}, SignedHeaders={names}, Signature={signature}");
    headers.push(("authorization", signed));
    headers
}

/// In UTC, as `20261221T140238Z`.
fn timestamp(seconds: u64) -> String {
    let is_leap = |year: u64| year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    let mut year = 1970;
    let mut month = 0;
    let mut day = seconds / 86_400;
    loop {
        let length = [31, 28 + u64::from(is_leap(year)), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        if day < length {
            break;
        }
        (year, month, day) = (year + u64::from(month == 11), (month + 1) % 12, day - length);
    }
    let hour = seconds / 3600 % 24;
    let minute = seconds / 60 % 60;
    let second = seconds % 60;
    format!("{year}{:02}{:02}T{hour:02}{minute:02}{second:02}Z", month + 1, day + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The times are from GNU `date -u`.
    #[test]
    fn leap_days_and_the_ends_of_years_are_right() {
        for (seconds, time) in [
            (0, "19700101T000000Z"),
            (951_868_799, "20000229T235959Z"),
            (1_735_689_599, "20241231T235959Z"),
            (1_735_689_600, "20250101T000000Z"),
            (4_107_542_400, "21000301T000000Z"),
        ] {
            assert_eq!(timestamp(seconds), time);
        }
    }

    /// botocore's `S3SigV4Auth` gave this signature.
    #[test]
    fn a_signature_is_the_one_that_amazons_library_gives() {
        let [id, secret, session, region] = ["ID", "secret", "token", "eu-west-1"].map(str::to_owned);
        let host = "localhost:9000";
        let path = "/bucket/my%20game/ac/00";
        let body = sha256(b"body");
        let request = Request { method: "PUT", host, path, body, seconds: 1_735_689_600 };
        assert_eq!(
            headers(&S3Keys { id, secret, session: Some(session), region }, &request).pop().unwrap().1,
            "AWS4-HMAC-SHA256 Credential=ID/20250101/eu-west-1/s3/aws4_request, \
             SignedHeaders=host;x-amz-content-sha256;x-amz-date;x-amz-security-token, \
             Signature=a55bb739d67e8d2dfc227b1059cfdb802cf3fa1e2456a227c5d7fa0572585f02"
        );
    }
}
