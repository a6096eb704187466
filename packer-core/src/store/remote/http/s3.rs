//! What S3's error codes mean for a cache, and what to do about each.
//!
//! The code is in the XML body of a reply. It is only looked up in `CODES`, so a message holds whypack's spelling of it
//! and nothing that the server wrote. A reply to HEAD has no body, and is judged by its status and headers.

use ureq::http::HeaderMap;

use crate::store::remote::address::{Address, Credentials};
use crate::store::remote::health::Severity::{Busy, Lasting, Passing, Refusal};
use crate::store::remote::health::{Fault, Severity};

pub const WRONG_REGION: &str = "set AWS_REGION to the bucket's region";
pub const WRONG_ENDPOINT: &str = "give the endpoint of the bucket's region, and set AWS_REGION to that region";
pub const UNEXPLAINED: &str = "check AWS_REGION and the bucket's name, and that AWS_SESSION_TOKEN has not expired";

/// Codes that call for the same thing.
struct Meaning {
    names: &'static [&'static str],
    severity: Severity,
    help: Option<&'static str>,
}

const fn advise(names: &'static [&'static str], severity: Severity, help: &'static str) -> Meaning {
    Meaning { names, severity, help: Some(help) }
}

/// `AccessDenied` is left to its status, whose advice depends on which credentials were sent. `NoSuchKey` is a miss.
const CODES: &[Meaning] = &[
    advise(&["NoSuchBucket"], Lasting, "create it first"),
    advise(&["InvalidBucketName"], Lasting, "check the bucket's name, which is the first part of the URL's path"),
    advise(
        &["AuthorizationHeaderMalformed", "IllegalLocationConstraintException", "InvalidRegion", "InvalidRegionName"],
        Lasting,
        WRONG_REGION,
    ),
    advise(&["PermanentRedirect", "TemporaryRedirect", "Redirect", "IncorrectEndpoint"], Lasting, WRONG_ENDPOINT),
    advise(
        &["ExpiredToken", "TokenRefreshRequired"],
        Lasting,
        "the token in AWS_SESSION_TOKEN has expired: get new keys and a new token",
    ),
    advise(
        &["InvalidToken", "InvalidTokenId", "InvalidSecurity"],
        Lasting,
        "set AWS_SESSION_TOKEN to the token that came with these keys, or unset it if none did",
    ),
    advise(
        &["InvalidAccessKeyId"],
        Lasting,
        "check the keys: this endpoint does not know AWS_ACCESS_KEY_ID, or it needs its AWS_SESSION_TOKEN",
    ),
    advise(
        &["SignatureDoesNotMatch"],
        Lasting,
        "check the keys: AWS_SECRET_ACCESS_KEY is wrong, or something on the way changes the host or the path",
    ),
    advise(&["RequestTimeTooSkewed", "RequestExpired"], Lasting, "set this machine's clock right"),
    advise(
        &["AccountProblem", "AllAccessDisabled", "NotSignedUp", "InvalidPayer"],
        Lasting,
        "the bucket's account is disabled: ask whoever runs the storage",
    ),
    advise(
        &["QuotaExceeded", "XMinioStorageFull", "XMinioAdminBucketQuotaExceeded"],
        Lasting,
        "free some space in the bucket, or raise its quota",
    ),
    advise(
        &["KMS.DisabledException", "KMS.NotFoundException", "KMS.KMSInvalidStateException"],
        Lasting,
        "check the KMS key that encrypts the bucket",
    ),
    advise(
        &["InvalidRequest", "InvalidArgument", "MissingSecurityHeader", "NotImplemented"],
        Refusal,
        "check the endpoint and the keys, and that the bucket demands no Object Lock or encryption headers",
    ),
    advise(&["EntityTooLarge"], Refusal, "raise the server's limit on the size of an object"),
    advise(&["KeyTooLongError"], Lasting, "shorten the URL's prefix"),
    advise(&["InvalidObjectState"], Refusal, "let the bucket's lifecycle rules delete objects, and not archive them"),
    advise(
        &["RequestTimeout", "IncompleteBody", "BadDigest", "XAmzContentSHA256Mismatch"],
        Passing,
        "the request did not arrive whole and in time: check the network",
    ),
    Meaning {
        names: &["InternalError", "OperationAborted", "ConditionalRequestConflict"],
        severity: Passing,
        help: None,
    },
    Meaning {
        names: &["SlowDown", "ServiceUnavailable", "Throttling", "ThrottlingException", "KMS.ThrottlingException"],
        severity: Busy,
        help: None,
    },
];

/// An error code that whypack knows.
pub struct Code {
    name: &'static str,
    meaning: &'static Meaning,
}

impl Code {
    pub fn in_body(body: &[u8]) -> Option<Self> {
        let body = String::from_utf8_lossy(body);
        let written = body.split_once("<Code>")?.1.split_once("</Code>")?.0.trim();
        CODES.iter().find_map(|meaning| Some(Self { name: meaning.names.iter().find(|it| **it == written)?, meaning }))
    }

    /// `answered` gives the status.
    pub fn fault(&self, answered: &str) -> Fault {
        let cause = match self.name {
            "NoSuchBucket" => "the bucket does not exist".to_owned(),
            name => format!("{answered} ({name})"),
        };
        Fault { help: self.meaning.help, ..Fault::new(self.meaning.severity, cause) }
    }
}

/// Whether a reply says that the bucket is not in the region that was signed for.
pub fn names_another_region(address: &Address, headers: &HeaderMap) -> bool {
    let Credentials::S3(keys) = &address.credentials else { return false };
    headers.get("x-amz-bucket-region").is_some_and(|region| *region != *keys.region)
}
