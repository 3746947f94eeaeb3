"""Who may ask, and what they may reach. Every file here is the test's own."""

import json
import os
import socket
import tracemalloc
from urllib.parse import quote

import pytest

import detectors
from detectors.app.folder import LARGEST_UPLOAD
from tests.app.conftest import FORM, Refused, save, sine
from tests.portable import symlink

TABLE = "frequency_hz,loss_db\n1e5,10\n3e7,10\n"


def test_it_listens_on_loopback_only(app):
    assert app.server._server.socket.getsockname() == ("127.0.0.1", app.server.port)


def test_a_request_needs_the_token_our_host_and_our_origin(app):
    port, page = app.server.port, app.prefix
    assert app.raw("GET", page, Origin=f"http://127.0.0.1:{port}")[0] == 200
    assert app.raw("GET", page, Host=f"localhost:{port}")[0] == 200
    for path in ("/", "/main.js", page[:-2] + "/", page[:-1] + "x/", "/%C3%A9/"):
        assert app.raw("GET", path)[0] == 403
    for host in (f"example.test:{port}", f"127.0.0.1.example.test:{port}", "127.0.0.1", ""):
        assert app.raw("GET", page, Host=host)[0] == 403
    for origin in ("http://example.test", "null", f"http://127.0.0.1:{port + 1}"):
        assert app.raw("POST", f"{page}api/state", Origin=origin)[0] == 403
    assert app.raw("GET", f"{page}..%2Ffolder.py")[0] == 404


def test_each_start_has_its_own_token_and_a_busy_port_is_an_error(app, folder):
    with detectors.open_app(folder, no_browser=True) as other:
        assert app.prefix not in other.url
    with pytest.raises(detectors.InputError, match="in use"):
        detectors.open_app(folder, port=app.server.port, no_browser=True)


def test_no_name_leads_out_of_the_folder(app, folder):
    outside = folder.parent / "bench-other"
    outside.mkdir()
    save(outside / "a.npz", sine(60))
    save(folder / "a.npz", sine(60))
    (outside / "t.csv").write_text(TABLE)
    detectors.scan(outside / "a.npz", output=outside / "r.h5", stop="1M")
    symlink(outside, folder / "linked")
    for name in ("t.csv", "r.h5"):
        symlink(outside / name, folder / name)
    for place in ("../bench-other/", f"{outside}{os.sep}", "linked/"):
        with pytest.raises(Refused, match="out of the app's folder"):
            app.scan(f"{place}a.npz")
    for place in ("../bench-other/", f"{outside}{os.sep}", "linked/", ""):
        named = {"limit": "t.csv", "transducer": "t.csv::Hz", "ambient": "r.h5"}
        for key, name in named.items():
            with pytest.raises(Refused, match="out of the app's folder"):
                app.scan("a.npz", **{key: place + name})
            (folder / "bench.toml").write_text(f"{key} = '{place}{name}'")
            if place or key != "transducer":
                with pytest.raises(Refused, match="out of the app's folder"):
                    app.ask("setup/load", name="bench.toml")
        for path, more in (("run", {}), ("run/notes", {"label": "x", "notes": ""})):
            with pytest.raises(Refused, match="out of the app's folder"):
                app.ask(path, run=f"{place}r.h5", **more)
    state = app.ask("state")
    assert ([*state["files"]], state["runs"]) == (["a.npz", "bench.toml"], [])


@pytest.mark.parametrize("data", ["pair.sigmf-data", "other.bin"])
def test_the_second_file_of_a_pair_must_be_inside_too(app, folder, data):
    (folder.parent / "samples").write_bytes(bytes(8000))
    symlink(folder.parent / "samples", folder / data)
    facts = {"core:datatype": "cf32_le", "core:sample_rate": 1e6, "core:dataset": data}
    (folder / "pair.sigmf-meta").write_text(json.dumps({"global": facts, "captures": []}))
    with pytest.raises(Refused, match="out of the app's folder"):
        app.ask("contents", capture="pair.sigmf-meta", form={})


def test_nothing_is_written_through_a_link(app, folder):
    outside = folder.parent / "outside"
    outside.mkdir()
    save(folder / "a.npz", sine(60))
    symlink(outside, folder / "runs")
    symlink(outside / "bench.toml", folder / "bench.toml")
    symlink(outside / "new.bin", folder / "new.bin")
    with pytest.raises(Refused, match="out of the app's folder"):
        app.scan("a.npz")
    with pytest.raises(Refused, match="out of the app's folder"):
        app.ask("setup/save", form=FORM)
    assert b"new-2.bin" in app.raw("PUT", f"{app.prefix}api/upload?name=new.bin", b"123")[1]
    assert not list(outside.iterdir())


def test_the_page_cannot_give_a_command_or_an_output(app, folder):
    save(folder / "a.npz", sine(60))
    for key in ("command", "output", "config", "plot"):
        with pytest.raises(Refused, match="cannot set"):
            app.scan("a.npz", **{key: "x"})
    radio = {"radio": "simulated", "gain": "20"}
    for change, cause in (
        ({"command": "recorder {output}"}, "cannot set"),
        ({"keep": "../tunings"}, "cannot set"),
        ({"radio": "recorder {output}"}, "choose a radio"),
        ({"device": "{output}"}, "index or serial"),
        ({"gain": "{output}"}, "gain as a number"),
    ):
        with pytest.raises(Refused, match=cause):
            app.job("sweep", form={}, radio=radio | change)


@pytest.mark.parametrize("name", ["../a.bin", "..\\a.bin", "C:a.bin", "NUL.bin", ".a", "a.", ""])
def test_an_upload_needs_a_plain_name(app, folder, name):
    assert app.raw("PUT", f"{app.prefix}api/upload?name={quote(name)}", b"1")[0] == 400
    assert [path.name for path in folder.parent.rglob("*")] == ["bench"]


def test_an_upload_streams_and_replaces_nothing(app, folder):
    (folder / "a.Wfm.bin").write_bytes(b"earlier")
    pieces, size = (bytes(1 << 20) for _ in range(32)), {"Content-Length": str(32 << 20)}
    tracemalloc.start()
    status, _ = app.raw("PUT", f"{app.prefix}api/upload?name=a.Wfm.bin", pieces, **size)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (status, (folder / "a-2.Wfm.bin").stat().st_size) == (200, 32 << 20)
    assert peak < 12 << 20
    assert (folder / "a.Wfm.bin").read_bytes() == b"earlier"


def test_an_upload_that_is_too_large_or_cut_short_leaves_nothing(app, folder):
    path = f"{app.prefix}api/upload?name=a.bin"
    status, text = app.raw("PUT", path, b"", **{"Content-Length": str(LARGEST_UPLOAD + 1)})
    assert (status, b"4 GiB" in text) == (413, True)
    # Without the token, the answer comes before the body too.
    assert app.raw("PUT", "/api/upload", b"", **{"Content-Length": "1000000"})[0] == 403
    with socket.create_connection(("127.0.0.1", app.server.port)) as connection:
        head = f"PUT {path} HTTP/1.1\r\nHost: 127.0.0.1:{app.server.port}\r\nContent-Length: 100"
        connection.sendall(f"{head}\r\n\r\nonly this".encode())
        connection.shutdown(socket.SHUT_WR)
        assert b" 400 " in connection.recv(100)
    assert not list(folder.iterdir())


def test_malformed_requests_are_messages(app, folder):
    save(folder / "a.npz", sine(60))
    for form in ({"top": "x"}, {"offset": {}}, {"periodic": "yes"}, {"margin": "much"}, []):
        with pytest.raises(Refused):
            app.job("scan", capture="a.npz", form=form)
    for capture in (None, "", "a\0.npz", "missing.npz"):
        with pytest.raises(Refused):
            app.ask("contents", capture=capture, form={})
    assert app.scan("a.npz")["banner"][0]["word"] == "FAIL"
