use super::*;

fn route(url: &str, vars: &[(&str, &str)]) -> Route {
    let env = |name: &str| vars.iter().find(|(known, _)| *known == name).map(|(_, value)| (*value).to_owned());
    Address::choose(Some(url), None, false, &env).unwrap().unwrap().route
}

#[test]
fn the_schemes_own_variable_comes_first_and_lower_case_before_upper() {
    let names = ["http_proxy", "HTTP_PROXY", "https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"];
    let used_in_turn = |url| {
        let mut vars = names.map(|name| (name, "proxy")).to_vec();
        let mut used = Vec::new();
        while let Route::Through(proxy) = route(url, &vars) {
            vars.retain(|(name, _)| *name != proxy.variable);
            used.push(proxy.variable);
        }
        used
    };
    assert_eq!(used_in_turn("https://h"), ["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"]);
    assert_eq!(used_in_turn("s3+https://h/b"), used_in_turn("https://h"));
    assert_eq!(used_in_turn("http://h"), ["http_proxy", "all_proxy", "ALL_PROXY"]);

    let both = |lower, upper| route("https://h", &[("all_proxy", "p"), ("no_proxy", lower), ("NO_PROXY", upper)]);
    assert!(both("h", "other").proxy().is_none() && both("other", "h").proxy().is_some());
}

#[test]
fn no_proxy_lists_domains_addresses_and_networks() {
    let is_direct = |host, list| {
        route(&format!("https://{host}:8443"), &[("all_proxy", "p"), ("no_proxy", list)]).proxy().is_none()
    };
    let domains = ["*", "studio.test", ".studio.test", "STUDIO.Test.", "cache.studio.test", ".cache.studio.test"];
    for list in domains.into_iter().chain(["a, studio.test", " a ,,\tstudio.test ,", "a studio.test"]) {
        assert!(is_direct("cache.studio.test", list) && is_direct("Cache.Studio.Test.", list), "{list}");
    }
    for list in ["udio.test", "cache", "a.cache.studio.test", "*.studio.test", "a,*", "studio.test:8443", ".", ","] {
        assert!(!is_direct("cache.studio.test", list), "{list}");
    }
    for list in ["10.1.2.3", "10.0.0.0/8", "10.1.2.2/31", "10.1.2.3/32", "::1, 10.1.0.0/16"] {
        assert!(is_direct("10.1.2.3", list), "{list}");
    }
    for list in ["2.3", "10.1.2.30", "10.1.2.0/31", "10.1.2.3/33", "0.0.0.0/0", "10.*", "::/1"] {
        assert!(!is_direct("10.1.2.3", list), "{list}");
    }
    for list in ["fd00::5", "FD00:0::5", "fd00::/8", "fc00::/7", "fd00::4/127"] {
        assert!(is_direct("[fd00::5]", list), "{list}");
    }
    for list in ["fd00::6", "fe00::/7", "fd00::5/129", "10.0.0.0/8"] {
        assert!(!is_direct("[fd00::5]", list), "{list}");
    }
}

#[test]
fn a_proxys_url_has_curls_defaults() {
    for (url, protocol, place) in [
        ("proxy", Protocol::Http, "proxy:1080"),
        ("Proxy:3128/", Protocol::Http, "proxy:3128"),
        ("HTTP://proxy:80/path?query", Protocol::Http, "proxy:80"),
        ("http://proxy:", Protocol::Http, "proxy:1080"),
        ("https://proxy", Protocol::Https, "proxy:443"),
        ("socks://[::1]", Protocol::Socks4, "[::1]:1080"),
        ("socks4a://me@proxy:9", Protocol::Socks4a, "proxy:9"),
        ("socks5://localhost/", Protocol::Socks5, "localhost:1080"),
        ("socks5h://[::1]:9", Protocol::Socks5h, "[::1]:9"),
    ] {
        let proxy = Proxy::parse("all_proxy", url).unwrap();
        assert_eq!((proxy.protocol, &*format!("{}:{}", proxy.host, proxy.port)), (protocol, place));
    }
    let login = Proxy::parse("all_proxy", "d%5Cme:p%40ss:%2F%C3%A9@proxy").unwrap().login.unwrap();
    assert_eq!([login.user, login.password], ["d\\me", "p@ss:/é"]);
}

#[test]
fn a_proxy_that_cannot_be_used_is_not_passed_over() {
    let urls = ["ftp://p", "http://", " ", "p:0", "p:x", "p q", "me:12/3@p", "me:%ff@p", "socks5://localhost/run/s"];
    for url in urls {
        let route = route("https://h", &[("https_proxy", url), ("all_proxy", "good")]);
        assert!(matches!(route, Route::Unusable { variable: "https_proxy", .. }), "{url}");
    }
}

#[test]
fn no_proxy_gets_loopback_or_credentials_in_the_clear() {
    let vars = [("all_proxy", "socks5://p"), ("AWS_ACCESS_KEY_ID", "id"), ("AWS_SECRET_ACCESS_KEY", "key")];
    for url in ["https://localhost", "http://127.0.0.1:8", "https://[::1]"] {
        assert!(matches!(route(url, &vars), Route::Direct), "{url}");
    }
    for url in ["http://me:secret@h", "s3+http://h/bucket"] {
        assert!(matches!(route(url, &vars), Route::Around), "{url}");
        assert!(route(&url.replace("http", "https"), &vars).proxy().is_some(), "{url}");
    }
}
