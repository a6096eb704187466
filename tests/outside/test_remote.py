"""The remote cache against nginx and SeaweedFS, and its entries against Google's protobuf library."""

import hashlib
import json
import os
import random
import re
import socket
import struct
import subprocess
import sys
import tempfile
import uuid
import zlib
from pathlib import Path

import pytest
import servers
from google.protobuf import descriptor_pb2, message_factory, text_format

PROJECT = """(blocks: {
    "units": (inputs: ["units/**/*.png"], step: Atlas(per_folder: true, format: Ktx2(Bc7), effort: Fast)),
    "cards": (inputs: ["cards/*.png"], step: Image(scales: [1.0, 0.5])),
    "game": (inputs: ["@units", "@cards"], step: Pack()),
})"""

# The field numbers of build/bazel/remote/execution/v2/remote_execution.proto.
SCHEMA = """
name: "remote_execution.proto" syntax: "proto3"
message_type { name: "Digest"
    field { name: "hash" number: 1 type: TYPE_STRING }
    field { name: "size_bytes" number: 2 type: TYPE_INT64 } }
message_type { name: "OutputFile"
    field { name: "path" number: 1 type: TYPE_STRING }
    field { name: "digest" number: 2 type: TYPE_MESSAGE type_name: ".Digest" } }
message_type { name: "ExecutedActionMetadata"
    field { name: "worker" number: 1 type: TYPE_STRING } }
message_type { name: "ActionResult"
    field { name: "output_files" number: 2 type: TYPE_MESSAGE type_name: ".OutputFile" label: LABEL_REPEATED }
    field { name: "execution_metadata" number: 9 type: TYPE_MESSAGE type_name: ".ExecutedActionMetadata" } }
"""


def noise_png(seed, side):
    def chunk(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    noise = random.Random(seed)
    rows = zlib.compress(b"".join(b"\0" + noise.randbytes(side * 3) for _ in range(side)))
    header = struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", rows) + chunk(b"IEND", b"")


class Build:
    """A build of a fresh checkout, which must succeed."""

    def __init__(self, folder, url, *flags, **variables):
        root = Path(tempfile.mkdtemp(dir=folder))
        (root / "whypack.ron").write_text(PROJECT)
        sources = {f"units/{n % 2}/{n}.png": 20 for n in range(6)} | {"cards/ace.png": 400, "cards/two.png": 40}
        for name, side in sources.items():
            (root / "assets" / name).parent.mkdir(parents=True, exist_ok=True)
            (root / "assets" / name).write_bytes(noise_png(name, side))
        command = [os.environ["WHYPACK"], "build", "--json", "--remote", url, *flags]
        done = subprocess.run(command, cwd=root, env=variables, capture_output=True, timeout=300)
        assert done.returncode == 0, done
        self.report = json.loads(done.stdout)
        self.ran = self.report["work"]["ran"]
        self.warnings = [f"{it['message']}: {it['help']}" for it in self.report["diagnostics"]]
        self.outputs = {p.relative_to(root): p.read_bytes() for p in (root / "dist").rglob("*") if p.is_file()}

    def assert_warns(self, *words):
        assert len(self.warnings) == 1 and all(word in self.warnings[0] for word in words), self.warnings

    def assert_downloaded(self, writer):
        assert (writer.warnings, self.warnings, self.ran) == ([], [], 0)
        assert writer.ran > 0 and self.outputs == writer.outputs


@pytest.fixture
def build(tmp_path):
    return lambda *args, **variables: Build(tmp_path, *args, **variables)


@pytest.fixture
def nginx(tmp_path):
    with servers.nginx(tmp_path / "nginx") as server:
        yield server


@pytest.fixture(scope="module")
def s3():
    with servers.seaweedfs() as server:
        yield server


@pytest.fixture
def bucket(s3):
    """The name of a new bucket, for which SeaweedFS has yet to allocate volumes."""
    name = f"cache-{uuid.uuid4().hex}"
    s3.create_bucket(name)
    return name


def test_nginx_serves_a_fresh_checkout_over_connections_that_are_kept_alive(build, nginx):
    writer = build(f"{nginx.http}/open/my game", "--remote-write")
    reader = build(f"{nginx.http}/open/my game")
    reader.assert_downloaded(writer)
    requests = nginx.requests()
    assert len(requests) == writer.report["remote"]["requests"] + reader.report["remote"]["requests"]
    assert len({connection for connection, _, _ in requests}) < len(requests) / 2


def test_a_writer_mends_a_damaged_nginx(build, nginx):
    url = f"{nginx.http}/open"
    first = build(url, "--remote-write")
    for blob in nginx.files("open/cas"):
        blob.write_bytes(blob.read_bytes()[::-1])
    second = build(url, "--remote-write")
    second.assert_warns("does not match its hash")
    assert second.outputs == first.outputs
    build(url).assert_downloaded(first)


def test_over_https_anyone_reads_and_only_the_password_writes(build, nginx):
    url, trust = f"{nginx.https}/my-game", {"SSL_CERT_FILE": nginx.home / "authority.pem"}
    login = {"WHYPACK_REMOTE_USER": servers.USER, **trust}
    build(url, "--remote-write", **trust).assert_warns("uploads stopped", "401", "WHYPACK_REMOTE_PASSWORD")
    build(url, "--remote-write", WHYPACK_REMOTE_PASSWORD="wrong", **login).assert_warns("401", "check the credentials")
    assert nginx.files("my-game") == []
    writer = build(url, "--remote-write", WHYPACK_REMOTE_PASSWORD=servers.PASSWORD, **login)
    build(url, **trust).assert_downloaded(writer)


def test_over_https_a_token_reads_and_writes(build, nginx):
    url, trust = f"{nginx.https}/private", {"SSL_CERT_FILE": nginx.home / "authority.pem"}
    writer = build(url, "--remote-write", WHYPACK_REMOTE_TOKEN=servers.TOKEN, **trust)
    build(url, WHYPACK_REMOTE_TOKEN=servers.TOKEN + "\n", **trust).assert_downloaded(writer)
    build(url, **trust).assert_warns("left alone", "401")


def test_nothing_is_sent_to_a_server_whose_certificate_is_not_trusted(build, nginx):
    for url, authority in [(nginx.https, "stranger.pem"), (nginx.misnamed, "authority.pem")]:
        variables = {"SSL_CERT_FILE": nginx.home / authority, "WHYPACK_REMOTE_TOKEN": servers.TOKEN}
        build(f"{url}/private", "--remote-write", **variables).assert_warns("certificate is not trusted")
    build(f"{nginx.https}/private", SSL_CERT_FILE=nginx.home / "absent.pem").assert_warns("SSL_CERT_FILE")
    assert nginx.requests() == []


def test_a_mistake_in_setting_nginx_up_is_named(build, nginx):
    build(f"{nginx.http}/no-dav", "--remote-write").assert_warns("405", "dav_methods PUT")
    build(f"{nginx.http}/small", "--remote-write").assert_warns("413", "client_max_body_size")
    build(nginx.http.replace("http", "https") + "/open").assert_warns("TLS could not be set up")


def test_a_server_that_is_down_is_one_warning(build):
    with socket.socket() as held:
        held.bind((servers.LOOPBACK, 0))
        url = "http://{}:{}/game".format(*held.getsockname())
        build(url, "--remote-write").assert_warns("left alone", "connection refused")


def test_entries_are_action_results_that_survive_being_encoded_again(build, nginx):
    schema = text_format.Parse(SCHEMA, descriptor_pb2.FileDescriptorProto())
    action_result = message_factory.GetMessages([schema])["ActionResult"]
    writer = build(f"{nginx.http}/open", "--remote-write")
    objects = {path.name: path.read_bytes() for path in nginx.files("open/cas")}
    assert all(hashlib.sha256(body).hexdigest() == name for name, body in objects.items())
    listed = set()
    for path in nginx.files("open/ac"):
        assert re.fullmatch("[0-9a-f]{64}", path.name)
        entry = action_result.FromString(path.read_bytes())
        entry.DiscardUnknownFields()
        assert entry.SerializeToString() == path.read_bytes()
        assert [file.path for file in entry.output_files].count("record") == 1
        for file in entry.output_files:
            assert re.fullmatch("record|blobs/[0-9a-f]{64}", file.path)
            assert len(objects[file.digest.hash]) == file.digest.size_bytes > 0
            listed.add(file.digest.hash)
        # bazel-remote adds this before it stores an entry.
        entry.execution_metadata.worker = "a worker"
        path.write_bytes(entry.SerializeToString())
    assert listed == objects.keys()
    build(f"{nginx.http}/open").assert_downloaded(writer)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_https_goes_through_a_proxy_that_never_sees_the_token(build, nginx, scheme):
    port = int(nginx.https.rpartition(":")[2])
    url = f"https://{servers.BEHIND_PROXY}:{port}/private"
    with servers.tunnel(port, nginx.home if scheme == "https" else None) as (proxy, heads):
        variables = {
            "https_proxy": f"{scheme}://{servers.LOOPBACK}:{proxy}",
            "SSL_CERT_FILE": nginx.home / "authority.pem",
            "WHYPACK_REMOTE_TOKEN": servers.TOKEN,
        }
        writer = build(url, "--remote-write", **variables)
        build(url, **variables).assert_downloaded(writer)
    assert len(heads) >= len({connection for connection, _, _ in nginx.requests()})
    assert all(head.startswith(b"CONNECT ") and servers.TOKEN.encode() not in head for head in heads)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_seaweedfs_listens_on_loopback_alone(s3):
    assert s3.listening() == {"0100007F"}


def test_a_new_bucket_takes_every_upload_and_serves_a_fresh_checkout(build, s3, bucket):
    writer = build(f"s3+{s3.endpoint}/{bucket}/my games/é+1", "--remote-write", **s3.keys("writer"))
    reader = build(f"s3://{bucket}/my games/é+1", AWS_ENDPOINT_URL=s3.endpoint, **s3.keys("reader"))
    reader.assert_downloaded(writer)


def test_s3_checks_each_signature_and_each_mistake_is_named(build, s3, bucket):
    url = f"s3+{s3.endpoint}/{bucket}"
    keys = s3.keys("writer")
    writer = build(url, "--remote-write", **keys)
    wrong = build(url, **keys | {"AWS_SECRET_ACCESS_KEY": "wrong"})
    wrong.assert_warns("403", "SignatureDoesNotMatch", "check the keys", "AWS_SECRET_ACCESS_KEY")
    assert wrong.outputs == writer.outputs
    build(url, **s3.keys("stranger")).assert_warns("403", "InvalidAccessKeyId", "AWS_ACCESS_KEY_ID")
    build(url).assert_warns("403", "set AWS_ACCESS_KEY_ID")
    build(f"{url}/other", "--remote-write", **s3.keys("reader")).assert_warns("uploads stopped", "s3:PutObject")


def test_a_bucket_that_does_not_exist_is_named_as_the_cause(build, s3):
    build(f"s3+{s3.endpoint}/no-such-bucket", **s3.keys("writer")).assert_warns("the bucket does not exist")
