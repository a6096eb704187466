"""Real cache servers and a proxy on loopback, for test_remote.py."""

import contextlib
import datetime
import ipaddress
import json
import select
import shutil
import socket
import socketserver
import ssl
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import boto3
import botocore.config
import botocore.exceptions
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

LOOPBACK = "127.0.0.1"
# A name of nginx's that only `tunnel` leads to.
BEHIND_PROXY = "cache.test"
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
        own = [x509.IPAddress(ipaddress.ip_address(LOOPBACK)), x509.DNSName(BEHIND_PROXY)]
        hosts = own if name == "server" else [x509.DNSName("cache.example")]
        day = datetime.timedelta(days=1)
        certificate = (
            x509.CertificateBuilder(names[issuer], names[name], keys[name].public_key(), x509.random_serial_number())
            .not_valid_before(now - day)
            .not_valid_after(now + day)
            .add_extension(x509.BasicConstraints(ca=name == issuer, path_length=None), critical=True)
            .add_extension(x509.SubjectAlternativeName(hosts), critical=False)
            .sign(keys[issuer], hashes.SHA256())
        )
        (home / f"{name}.pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
        (home / f"{name}.key").write_bytes(keys[name].private_bytes(*form))


def free_ports(count: int) -> list[int]:
    with contextlib.ExitStack() as held:
        free = [held.enter_context(socket.create_server((LOOPBACK, 0))) for _ in range(count)]
        return [listener.getsockname()[1] for listener in free]


@contextlib.contextmanager
def nginx(home: Path) -> Iterator[Nginx]:
    home.mkdir()
    write_certificates(home)
    plain, tls, misnamed = free_ports(3)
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


@contextlib.contextmanager
def tunnel(target: int, certificates: Path | None) -> Iterator[tuple[int, list[bytes]]]:
    """A CONNECT proxy that leads only to this port, and itself speaks TLS if it is given `write_certificates`' folder.

    Gives its port, and the head of each request to it.
    """
    heads: list[bytes] = []

    class Handler(socketserver.BaseRequestHandler):
        def handle(self) -> None:
            client = self.request
            if certificates:
                context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
                context.load_cert_chain(certificates / "server.pem", certificates / "server.key")
                client = context.wrap_socket(client, server_side=True)
            head = b""
            while not head.endswith(b"\r\n\r\n") and (more := client.recv(4096)):
                head += more
            heads.append(head)
            with client, socket.create_connection((LOOPBACK, target)) as server, contextlib.suppress(OSError):
                client.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
                while True:
                    source = select.select([client, server], [], [])[0][0]
                    # More than a TLS record, so that none of one is left where `select` cannot see it.
                    if not (data := source.recv(1 << 16)):
                        return
                    (server if source is client else client).sendall(data)

    class Proxy(socketserver.ThreadingTCPServer):
        request_queue_size = 64

    with Proxy((LOOPBACK, 0), Handler) as proxy:
        threading.Thread(target=proxy.serve_forever).start()
        try:
            yield proxy.server_address[1], heads
        finally:
            proxy.shutdown()


SEAWEEDFS_PARTS = ("master", "volume", "filer", "s3")
# SeaweedFS's rights for each user. `Read`, `Write` and `List` are the three that the manual asks for.
S3_USERS = {"admin": ["Admin"], "writer": ["Read", "Write", "List"], "reader": ["Read", "List"]}


@dataclass
class SeaweedFs:
    endpoint: str
    pid: int

    @staticmethod
    def keys(user: str) -> dict[str, str]:
        return {"AWS_ACCESS_KEY_ID": user, "AWS_SECRET_ACCESS_KEY": f"secret-of-{user}"}

    def create_bucket(self, name: str) -> None:
        # With all of these given, boto3 looks for nothing elsewhere.
        session = boto3.Session(*self.keys("admin").values(), region_name="us-east-1")
        config = botocore.config.Config(proxies={}, defaults_mode="legacy", retries={"max_attempts": 0})
        session.client("s3", endpoint_url=self.endpoint, config=config).create_bucket(Bucket=name)

    def listening(self) -> set[str]:
        """The address of each TCP port that it listens on, in the hex of Linux's /proc."""
        sockets = set()
        for descriptor in Path(f"/proc/{self.pid}/fd").iterdir():
            with contextlib.suppress(FileNotFoundError):
                sockets.add(str(descriptor.readlink()))
        tables = Path(f"/proc/{self.pid}/net").glob("tcp*")
        rows = [line.split() for table in tables for line in table.read_text().splitlines()[1:]]
        return {row[1].split(":")[0] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in sockets}


@contextlib.contextmanager
def seaweedfs() -> Iterator[SeaweedFs]:
    """A master, a volume server, a filer and an S3 gateway that checks each signature, in one process."""
    names = [f"{part}.port{kind}" for part in SEAWEEDFS_PARTS for kind in ("", ".grpc")]
    ports = dict(zip(names, free_ports(len(names)), strict=True))
    identities = [
        {"name": user, "credentials": [{"accessKey": user, "secretKey": f"secret-of-{user}"}], "actions": rights}
        for user, rights in S3_USERS.items()
    ]
    # Not pytest's folder, whose path may be too long for a Unix socket.
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        (home / "s3.json").write_text(json.dumps({"identities": identities}))
        options = ports | {
            "dir": home,
            "ip": LOOPBACK,
            "ip.bind": LOOPBACK,
            "master.telemetry": "false",
            "master.volumeSizeLimitMB": 16,
            "volume.max": 100,
            "volume.minFreeSpace": 0,
            "filer.localSocket": home / "filer.sock",
            "s3": "true",
            "s3.config": home / "s3.json",
            "s3.localSocket": home / "s3.sock",
            "s3.port.iceberg": 0,
        }
        command = [shutil.which("weed") or "weed", "server", *(f"-{name}={value}" for name, value in options.items())]
        # With nothing of the caller's environment, from which it would take keys and settings.
        environment = {"HOME": folder, "TMPDIR": folder}
        with (
            (home / "log").open("wb") as log,
            subprocess.Popen(command, cwd=home, env=environment, stdout=log, stderr=log) as process,
        ):
            try:
                server = SeaweedFs(f"http://{LOOPBACK}:{ports['s3.port']}", process.pid)
                deadline = time.monotonic() + 120
                while not is_ready(server):
                    assert process.poll() is None and time.monotonic() < deadline, (home / "log").read_text()
                    time.sleep(0.2)
                yield server
            finally:
                # It takes ten seconds to stop in good order, and holds nothing to keep.
                process.kill()
                # No option moves these.
                for part in SEAWEEDFS_PARTS:
                    Path(f"/tmp/seaweedfs-{part}-grpc-{ports[f'{part}.port.grpc']}.sock").unlink(missing_ok=True)


def is_ready(server: SeaweedFs) -> bool:
    try:
        server.create_bucket("ready")
    except (botocore.exceptions.BotoCoreError, botocore.exceptions.ClientError):
        return False
    return True
