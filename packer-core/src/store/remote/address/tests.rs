use super::*;

fn choose(option: Option<&str>, project: Option<&str>, vars: &[(&str, &str)]) -> Result<Address, Diagnostic> {
    let env = |name: &str| vars.iter().find(|(known, _)| *known == name).map(|(_, value)| (*value).to_owned());
    Address::choose(option, project, false, &env).map(|address| address.expect("a remote is named"))
}

#[test]
fn a_url_comes_out_in_one_form() {
    for (typed, base) in [
        ("HTTP://Cache.Example:80", "http://cache.example"),
        (" https://cache.example:8443//a/b/ \n", "https://cache.example:8443/a/b"),
        ("https://me:p@ss@[::1]/my game/%c3%a9+", "https://[::1]/my%20game/%C3%A9%2B"),
        ("s3+http://localhost:9000/bucket", "http://localhost:9000/bucket"),
        ("s3://bucket/prefix", "https://s3.example/bucket/prefix"),
    ] {
        assert_eq!(choose(Some(typed), None, &[("AWS_ENDPOINT_URL", "https://s3.example/")]).unwrap().base(), base);
    }
}

#[test]
fn a_url_that_cannot_work_is_refused() {
    let urls = ["", "host/x", "ftp://h", "http://", "http://h:0", "http://h:x", "http://h/a/%2e%2e", "http://h/?a"];
    for url in urls.into_iter().chain(["s3://bucket", "s3+https://h", "s3+https://a:b@h/bucket", "http://[x]"]) {
        assert_eq!(choose(Some(url), None, &[]).err().map(|error| error.code), Some("bad_remote".into()), "{url}");
    }
}

#[test]
fn the_environments_credentials_never_go_to_the_project_files_url() {
    let vars = [
        ("WHYPACK_REMOTE_TOKEN", "t"),
        ("AWS_ACCESS_KEY_ID", "id"),
        ("AWS_SECRET_ACCESS_KEY", "key"),
        ("AWS_ENDPOINT_URL", "https://h"),
    ];
    for url in ["https://h/x", "s3+https://h/x", "s3://x"] {
        assert!(choose(None, Some(url), &vars).unwrap().credentials == Credentials::None);
        assert!(choose(Some(url), Some(url), &vars).unwrap().credentials != Credentials::None);
    }
}

#[test]
fn a_secret_may_end_with_a_newline_and_may_be_withheld() {
    let credentials = |vars| choose(Some("https://h"), None, vars).unwrap().credentials;
    let vars = [("WHYPACK_REMOTE_USER", "ci\n"), ("WHYPACK_REMOTE_PASSWORD", " a:b \r\n")];
    assert!(credentials(&vars) == Credentials::Basic(b"ci: a:b ".into()));
    assert!(credentials(&vars[..1]) == Credentials::None);
}

#[test]
fn only_this_machines_names_are_loopback() {
    let is_loopback = |host| choose(Some(&format!("https://{host}")), None, &[]).unwrap().is_loopback();
    assert!(["localhost:1", "127.0.0.2", "[::1]", "[::1]:8"].into_iter().all(is_loopback));
    assert!(!["localhost.example", "127.0.0.1.example"].into_iter().any(is_loopback));
}

#[test]
fn no_password_shows_in_an_address_or_an_error() {
    const PIECES: [&str; 16] = ["/", "@", ":", "?", "#", "%", "%2F", "[", "]", " ", "é", "\n", "..", "80", "a", "://"];
    let mut rng = fastrand::Rng::with_seed(4);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let scheme = ["http", "https", "s3", "s3+https", "htp"][rng.usize(..5)];
        let mut noise = || (0..rng.u8(..3)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect::<String>();
        let url = format!("{scheme}://me{}:{}hunter2{}@host{}/x{}", noise(), noise(), noise(), noise(), noise());
        let shown = match choose(Some(&url), None, &[("AWS_ENDPOINT_URL", "https://h")]) {
            Ok(address) => {
                accepted += 1;
                assert_eq!(choose(Some(&address.base()), None, &[]).unwrap().base(), address.base());
                assert!(Address::check_in_project(&url).is_err());
                address.base()
            }
            Err(error) => format!("{error:?}"),
        };
        assert!(!shown.contains("hunter2"), "{url:?} gave {shown}");
    }
    assert!(accepted > 500, "{accepted}");
}
