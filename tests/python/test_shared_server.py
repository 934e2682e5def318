"""A server as a team would run it: with TLS, tokens, a data root, JSON logs and telemetry."""
import base64
import http.server
import json
import os
import shutil
import subprocess
from types import SimpleNamespace

import pytest
from osgeo import gdal

import changegrpc
from product import contents, eventually, launch, run, save_features, serving
from relay import running


class Collector(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.heard.append((self.path, self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(200)
        self.end_headers()

    def do_GET(self):
        self.server.heard.append((self.path, b""))
        self.send_error(404)

    do_HEAD = do_GET

    def log_message(self, *_):
        pass


def certify(folder):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost", "-addext",
                    "subjectAltName=DNS:localhost,IP:127.0.0.1", "-keyout", "key.pem", "-out", "cert.pem"],
                   cwd=folder, check=True, capture_output=True)


@pytest.fixture(scope="module")
def team(tmp_path_factory, pair):
    folder = tmp_path_factory.mktemp("team")
    certify(folder)
    tokens = {name: run("token", name, "--token-file", folder / "tokens").stdout.strip() for name in ("one", "two")}
    (folder / "imagery").mkdir()
    for date in pair:
        shutil.copy(date, folder / "imagery")
    (folder / "server.ini").write_text("tls-cert = cert.pem\ntls-key = key.pem\ntoken-file = tokens\n"
                                       "data-root = imagery\n")
    collector = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Collector)
    collector.heard = []
    environment = {**os.environ, "CHANGEGRPC_LOG_FORMAT": "json", "OTEL_METRIC_EXPORT_INTERVAL": "500",
                   "OTEL_BSP_SCHEDULE_DELAY": "500"}
    with running(collector) as otlp, open(folder / "log", "w") as log, serving(
            folder / "data", "--config", folder / "server.ini", "--otlp", otlp, log=log, env=environment) as (_, url):
        def client(token):
            return changegrpc.Client(url, token=tokens.get(token, token),
                                     root_certificates=(folder / "cert.pem").read_bytes())

        def command(*words, token="one", trusts=True):
            return launch(*words, "--server", url, env={
                **os.environ, "CHANGEGRPC_TOKEN": tokens.get(token, token),
                "CHANGEGRPC_CA": str(folder / "cert.pem") if trusts else ""})

        yield SimpleNamespace(folder=folder, tokens=tokens, client=client, command=command, heard=collector.heard,
                              mock=otlp)


def test_the_command_line_detaches_lists_watches_fetches_and_deletes(tmp_path, team, pair, clean):
    job = team.command("detect", *pair, "--detach").stdout.strip()

    assert team.command("jobs", "watch", job).stdout.strip() == clean.figures["headline"]
    assert team.command("jobs", "list").stdout.split()[:4:3] == [job, "done"]
    assert team.command("jobs", "fetch", job, "--out", tmp_path).returncode == 0
    assert contents(tmp_path) == contents(clean.folder)
    assert team.command("jobs", "delete", job).returncode == 0
    assert team.command("jobs", "cancel", job).returncode == 2


def test_a_missing_or_wrong_token_and_an_untrusted_certificate_are_explained(team):
    assert "needs a token" in team.command("jobs", "list", token="").stderr
    assert "CHANGEGRPC_CA" in team.command("jobs", "list", trusts=False).stderr
    with pytest.raises(changegrpc.AccessDenied, match="does not know"):
        team.client("guess").jobs()


def test_a_token_may_come_as_basic_or_from_the_environment(team, monkeypatch):
    monkeypatch.setenv("CHANGEGRPC_TOKEN", team.tokens["two"])
    basic = team.client("")
    secret = base64.b64encode(f"anything:{team.tokens['one']}".encode()).decode()
    basic._transport._metadata = [("authorization", f"Basic {secret}")]

    assert (basic.capabilities().user, team.client(None).capabilities().user) == ("one", "two")


def test_a_user_finds_nothing_of_anothers_even_by_hash_or_id(team, pair):
    job, other = team.client("one").start_detect(*pair, patch=32), team.client("two")
    job.wait()
    sha256, calls = job.outputs["change.tif"].sha256, other._transport

    assert not other.jobs() and not calls.call("FileService/StatFiles", {"sha256": [sha256]}).files[0].complete
    for method in ("GetJob", "CancelJob", "DeleteJob"):
        with pytest.raises(changegrpc.NotFound):
            calls.call(f"JobService/{method}", {"job_id": job.id})
    for method, request in ("JobService/WatchJob", {"job_id": job.id}), ("FileService/Download", {"sha256": sha256}):
        with pytest.raises(changegrpc.NotFound):
            list(calls.stream(method, request))
    with pytest.raises(changegrpc.InvalidInput, match="not been uploaded"):
        list(calls.stream("ChangeService/Hotspots", {"change": {"sha256": sha256}}))


def test_tokens_and_certificates_are_renewed_without_a_restart(team):
    file = team.folder / "tokens"
    earlier = file.read_text()
    token = run("token", "Zoë Ö", "--token-file", file).stdout.strip()
    certify(team.folder)

    assert team.client(token).capabilities().user == "Zoë Ö" and token not in file.read_text()
    file.write_text(earlier)
    with pytest.raises(changegrpc.AccessDenied):
        team.client(token).capabilities()


def test_files_under_the_data_root_give_the_same_results(tmp_path, team, clean):
    done = team.command("detect", "server:before.tif", "server:after.tif", "--out", tmp_path)

    assert done.returncode == 0 and contents(tmp_path) == contents(clean.folder)
    with pytest.raises(changegrpc.InvalidInput, match="no file '../tokens' under"):
        team.client("one").start_detect("server:before.tif", "server:../tokens")


def test_what_a_file_names_is_not_fetched(tmp_path, team, pair):
    imagery, lure = team.folder / "imagery", f"{team.mock}/lure"
    coarse = gdal.Translate(str(imagery / "overviews.tif"), str(pair[1]), widthPct=250, heightPct=250)
    coarse.SetMetadataItem("OVERVIEW_FILE", f"/vsicurl/{lure}", "OVERVIEWS")
    coarse.FlushCache()
    linked = json.loads(save_features(tmp_path / "a.json", [("POINT(500100 4999900)", {"class": 1})],
                                      driver="GeoJSON").read_text())
    (imagery / "crs.json").write_text(json.dumps({**linked, "crs": {"type": "link", "properties": {"href": lure}}}))
    (imagery / "remote.tif").write_text(
        '<VRTDataset rasterXSize="9" rasterYSize="9"><VRTRasterBand dataType="Byte" band="1"><SimpleSource>'
        f"<SourceFilename>/vsicurl/{lure}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>")
    client = team.client("one")

    assert client.start_detect("server:before.tif", "server:overviews.tif").wait().polygons
    for name in ("crs.json", "remote.tif"):
        with pytest.raises(changegrpc.InvalidInput):
            client.start_detect("server:before.tif", "server:after.tif", training=f"server:{name}").wait()
    assert not [path for path, _ in team.heard if "lure" in path]


def test_logs_are_json_without_secrets_and_telemetry_arrives(team, pair):
    job = team.client("one").start_detect(*pair, patch=16)
    job.wait()

    eventually(lambda: any(path == "/v1/traces" and job.id.encode() in body for path, body in team.heard))
    eventually(lambda: any(path == "/v1/metrics" and b"changegrpc.job.duration" in body for path, body in team.heard))
    log = (team.folder / "log").read_text()
    assert {"Job": job.id, "User": "one", "State": "Done"}.items() <= [
        line["State"] for line in map(json.loads, log.splitlines()) if job.id in line["Message"]][-1].items()
    assert not any(token in log for token in team.tokens.values())
