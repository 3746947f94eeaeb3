import http.client
import json
from urllib.parse import urlsplit

import numpy as np
import pytest

import detectors

RATE = 4e6
# Band B up to 1.5 MHz keeps each scan short.
FORM = {"limit": "cispr32-b-mains", "start": "150k", "stop": "1.5M"}


def sine(level, frequency=1e6, seconds=0.02):
    """A sine of this RMS level in dBµV, over a little noise."""
    time = np.arange(round(RATE * seconds)) / RATE
    noise = np.random.default_rng(1).normal(0, 2e-6, len(time))
    return 2**0.5 * 1e-6 * 10 ** (level / 20) * np.sin(2 * np.pi * frequency * time) + noise


def save(path, samples=None, **channels):
    """In one step, so that a watching app never sees a part of it, however busy the machine."""
    hidden = path.with_name(f".{path.name}")
    np.savez(hidden, sample_rate=RATE, **(channels or {"samples": samples}))
    hidden.replace(path)


class Refused(Exception):
    pass


class Client:
    """Talks to the app as its page does."""

    def __init__(self, server):
        self.server = server
        self.prefix = urlsplit(server.url).path

    def raw(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.server.port, timeout=60)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def post(self, path, /, **body):
        json_type = {"Content-Type": "application/json"}
        status, data = self.raw("POST", f"{self.prefix}api/{path}", json.dumps(body), **json_type)
        assert status < 500, data
        if status != 200:
            raise Refused(json.loads(data)["error"])
        return data

    def ask(self, path, /, **body):
        return json.loads(self.post(path, **body))

    def finish(self, job):
        while not job["done"]:
            job = self.ask("job", number=job["number"])
        if job["error"]:
            raise Refused(job["error"])
        return job["result"]

    def job(self, path, /, **body):
        return self.finish(self.ask(path, **body))

    def scan(self, capture, **form):
        return self.job("scan", capture=capture, form=FORM | form)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "bench").mkdir()
    return tmp_path / "bench"


@pytest.fixture
def app(folder, monkeypatch):
    monkeypatch.setattr("detectors.app.workbench.Workbench.warm_up", lambda _: None)
    monkeypatch.setattr("detectors.app.listing.SETTLING", 0.0)
    with detectors.open_app(folder, no_browser=True) as server:
        yield Client(server)


def texts(table):
    return [[cell["text"] for cell in row] for row in table["rows"]]
