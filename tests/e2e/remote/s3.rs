//! S3's error codes, which say more than their status.

use std::collections::HashSet;
use std::sync::Mutex;

use super::server::Misreply;
use super::{Server, assert_serves, cards, help, warning};
use crate::support::pictures::png;
use crate::support::{Project, Report};

fn upload(project: &Project, server: &Server) -> Report {
    let keys = [("AWS_ACCESS_KEY_ID", "ID"), ("AWS_SECRET_ACCESS_KEY", "secret")];
    let url = format!("s3+{}", server.url);
    project.run_with(&keys, &["build", "--json", "--remote", &url, "--remote-write"]).success().report()
}

#[test]
fn a_code_that_no_request_can_get_past_is_named_with_its_cure_after_one_request() {
    let server = Server::start();
    for (status, code, cure) in [
        (400, "AuthorizationHeaderMalformed", "AWS_REGION"),
        (400, "IllegalLocationConstraintException", "AWS_REGION"),
        (400, "ExpiredToken", "AWS_SESSION_TOKEN has expired"),
        (400, "InvalidToken", "AWS_SESSION_TOKEN"),
        (400, "InvalidBucketName", "bucket's name"),
        (403, "RequestTimeTooSkewed", "clock"),
        (403, "InvalidAccessKeyId", "AWS_ACCESS_KEY_ID"),
        (403, "SignatureDoesNotMatch", "AWS_SECRET_ACCESS_KEY"),
        (301, "PermanentRedirect", "endpoint of the bucket's region"),
    ] {
        server.misbehave(move |_| Some(Misreply::S3(status, code)));
        let report = upload(&cards(1), &server);
        assert!(warning(&report).contains("it was left alone") && warning(&report).contains(code), "{report:?}");
        assert!(help(&report).contains(cure), "{code}: {}", help(&report));
        assert_eq!(server.take_log().len(), 1);
    }
}

#[test]
fn a_code_in_reply_to_an_upload_is_heeded_too() {
    let server = Server::start();
    for (status, code, said, cure) in [
        (400, "EntityTooLarge", "an upload failed, because it answered 400 Bad Request (EntityTooLarge)", "limit"),
        (404, "NoSuchBucket", "uploads stopped, because the bucket does not exist", "create it"),
        (403, "AccessDenied", "uploads stopped, because it answered 403", "s3:PutObject"),
    ] {
        server.misbehave(move |request| (request.method == "PUT").then_some(Misreply::S3(status, code)));
        let report = upload(&cards(1), &server);
        assert!(warning(&report).contains(said) && help(&report).contains(cure), "{report:?}");
    }
}

#[test]
fn a_400_that_may_pass_is_tried_again_and_no_such_key_is_a_miss() {
    let project = cards(2);
    let server = Server::start();
    let seen = Mutex::new(HashSet::new());
    server.misbehave(move |request| match &*request.method {
        "PUT" if seen.lock().unwrap().insert(request.path.clone()) => Some(Misreply::S3(400, "RequestTimeout")),
        "GET" => Some(Misreply::S3(404, "NoSuchKey")),
        _ => None,
    });
    assert_eq!(upload(&project, &server).codes(), [""; 0]);
    server.behave();
    assert_serves(&server, &project);
}

#[test]
fn a_reply_to_head_has_no_code_and_still_gets_a_hint() {
    let server = Server::start();
    for (misreply, cure) in [
        (Misreply::Status(400), "AWS_SESSION_TOKEN"),
        (Misreply::Header(400, "x-amz-bucket-region: eu-west-1".into()), "set AWS_REGION"),
        (Misreply::Status(301), "endpoint of the bucket's region"),
    ] {
        server.misbehave(move |request| (request.method == "HEAD").then(|| misreply.clone()));
        let report = upload(cards(0).write("assets/large.png", png(1, 200, 200)), &server);
        assert!(help(&report).contains(cure), "{}", help(&report));
    }
}

#[test]
fn an_unknown_code_is_not_quoted() {
    let server = Server::start();
    server.misbehave(|_| Some(Misreply::S3(400, "secret")));
    let report = upload(&cards(1), &server);
    assert!(warning(&report).contains("400 Bad Request") && !format!("{report:?}").contains("secret"), "{report:?}");
}
