import threading
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from geos_archive import write_archive

from gsoa.base.system import download


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    root = tmp_path_factory.mktemp("public")
    write_archive(root, "merra2", datetime(2019, 1, 1), 2)
    return root


@pytest.fixture
def server(archive, tmp_path, monkeypatch):
    state = SimpleNamespace(gets=[], most_bytes=None, ranges=True, errors=0, page=False)

    class Handler(BaseHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def do_HEAD(self):
            self.do_GET()

        def do_GET(self):
            path, asked = archive / self.path.lstrip("/"), self.headers.get("Range")
            state.errors -= 1
            if state.errors >= 0 or not path.is_file():
                return self.send_error(503 if state.errors >= 0 else 404)
            body = b"<html>Please log in</html>" if state.page else path.read_bytes()
            start = int(asked[6:-1]) if asked and state.ranges else 0
            self.send_response(206 if start else 200)
            self.send_header("Content-Length", len(body) - start)
            if start:
                self.send_header("Content-Range", f"bytes {start}-{len(body) - 1}/{len(body)}")
            self.end_headers()
            if self.command == "GET":
                state.gets.append((path.name, start))
                self.wfile.write(body[start:][: state.most_bytes])
            return None

    monkeypatch.setattr(download, "FIRST_WAIT_S", 0.001)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, args=(0.01,), daemon=True).start()
        (tmp_path / "case.toml").write_text(
            'mechanism = "radon"\n[time]\nstart = 2019-01-01\nend = 2019-01-02\nspinup_days = 0\n'
            '[inputs]\nroot = "ExtData"\n'
            f'catalog = {{ name = "merra2", url = "http://127.0.0.1:{listener.server_port}" }}\n'
        )
        yield state
        listener.shutdown()


def assert_whole(tmp_path, archive):
    fetched = [path for path in (tmp_path / "ExtData").rglob("*") if path.is_file()]
    assert len(fetched) == 6  # the day's five collections, and the instants that end it
    for path in fetched:
        assert path.read_bytes() == (archive / path.relative_to(tmp_path / "ExtData")).read_bytes()


def test_exactly_the_needed_files_are_fetched_once(server, cli, archive, tmp_path):
    status, output, _ = cli("check", "case.toml")
    assert (status, output.partition("Missing files")[2].count(".nc4")) == (2, 6)
    assert "6 files" in cli("fetch", "case.toml", "--dry-run")[1]
    assert not server.gets
    assert cli("fetch", "case.toml")[0] == cli("fetch", "case.toml")[0] == 0
    assert len(server.gets) == 6
    assert_whole(tmp_path, archive)


def test_errors_are_retried_and_broken_transfers_resume(server, cli, archive, tmp_path):
    server.errors, server.most_bytes = 3, 100_000
    assert cli("fetch", "case.toml")[0] == 0
    assert any(start for _, start in server.gets)
    assert_whole(tmp_path, archive)


def test_a_download_that_fails_never_looks_whole(server, cli, archive, tmp_path):
    server.most_bytes, server.ranges = 1000, False
    status, _, errors = cli("fetch", "case.toml")
    assert (status, "broke off" in errors) == (1, True)
    assert not list(tmp_path.rglob("*.nc4"))
    server.most_bytes, server.ranges = None, True
    assert cli("fetch", "case.toml")[0] == 0
    assert server.gets[-6][1] == 1000
    assert_whole(tmp_path, archive)


def test_a_login_page_is_not_taken_for_data(server, cli, tmp_path):
    server.page = True
    assert "web page" in cli("fetch", "case.toml")[2]
    assert not list(tmp_path.rglob("*.nc4"))


def test_dates_that_the_archive_lacks_are_refused_before_any_download(server, cli):
    status, _, errors = cli("fetch", "case.toml", "--days", "3")
    assert (status, "20190103" in errors, server.gets) == (2, True, [])
