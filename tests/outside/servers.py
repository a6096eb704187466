"""Real cache servers on loopback, for test_remote.py."""

import contextlib
import datetime
import ipaddress
import socket
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

LOOPBACK = "127.0.0.1"
USER, PASSWORD, TOKEN = "ci", "p@ss w/rd é", "a-token"

# `/my-game/` is the recipe in specs/remote.md.
CONFIG = """
daemon off; master_process off; pid pid; events {{}}
http {{
    log_format brief '$connection $request_method $status'; access_log requests brief;
    client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
    server {{
        listen {host}:{plain}; listen {host}:{tls} ssl;
        ssl_certificate server.pem; ssl_certificate_key server.key;
        root store; create_full_put_path on; client_max_body_size 0;
        location /open/ {{ dav_methods PUT; }}
        location /my-game/ {{
            dav_methods PUT;
            limit_except GET {{ auth_basic "whypack"; auth_basic_user_file passwords; }}
        }}
        location /private/ {{ dav_methods PUT; if ($http_authorization != "Bearer {token}") {{ return 401; }} }}
        location /small/ {{ dav_methods PUT; client_max_body_size 1k; }}
        location /no-dav/ {{ }}
    }}
    server {{ listen {host}:{misnamed} ssl; ssl_certificate misnamed.pem; ssl_certificate_key misnamed.key; }}
}}
"""


@dataclass
class Nginx:
    home: Path
    http: str
    https: str
    # With a certificate for another host.
    misnamed: str

    def files(self, folder: str) -> list[Path]:
        return sorted(path for path in (self.home / "store" / folder).rglob("*") if path.is_file())

    def requests(self) -> list[list[str]]:
        """The connection, method and status of each request so far."""
        return [line.split() for line in (self.home / "requests").read_text().splitlines()]


def write_certificates(home: Path) -> None:
    """Writes an authority, its certificates for this host and for another, and an authority that signed nothing."""
    now = datetime.datetime.now(datetime.UTC)
    issuers = {"authority": "authority", "server": "authority", "misnamed": "authority", "stranger": "stranger"}
    keys = {name: ec.generate_private_key(ec.SECP256R1()) for name in issuers}
    form = (serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    names = {name: x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)]) for name in keys}
    for name, issuer in issuers.items():
        host = x509.IPAddress(ipaddress.ip_address(LOOPBACK)) if name == "server" else x509.DNSName("cache.example")
        day = datetime.timedelta(days=1)
        certificate = (
            x509.CertificateBuilder(names[issuer], names[name], keys[name].public_key(), x509.random_serial_number())
            .not_valid_before(now - day)
            .not_valid_after(now + day)
            .add_extension(x509.BasicConstraints(ca=name == issuer, path_length=None), critical=True)
            .add_extension(x509.SubjectAlternativeName([host]), critical=False)
            .sign(keys[issuer], hashes.SHA256())
        )
        (home / f"{name}.pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
        (home / f"{name}.key").write_bytes(keys[name].private_bytes(*form))


@contextlib.contextmanager
def nginx(home: Path) -> Iterator[Nginx]:
    home.mkdir()
    write_certificates(home)
    with contextlib.ExitStack() as held:
        free = [held.enter_context(socket.create_server((LOOPBACK, 0))) for _ in range(3)]
        plain, tls, misnamed = (listener.getsockname()[1] for listener in free)
    (home / "passwords").write_text(f"{USER}:{{PLAIN}}{PASSWORD}\n", encoding="utf-8")
    (home / "nginx.conf").write_text(CONFIG.format(host=LOOPBACK, plain=plain, tls=tls, misnamed=misnamed, token=TOKEN))
    with subprocess.Popen(["nginx", "-p", home, "-c", "nginx.conf", "-e", "errors"]) as process:
        try:
            # It writes this file once it listens.
            while not (home / "pid").exists():
                assert process.poll() is None, (home / "errors").read_text()
                time.sleep(0.01)
            yield Nginx(home, f"http://{LOOPBACK}:{plain}", f"https://{LOOPBACK}:{tls}", f"https://{LOOPBACK}:{misnamed}")
        finally:
            process.terminate()
