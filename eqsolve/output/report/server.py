"""Serve one page on loopback, and let it wait for its next version.

The page asks for its own address with the tag of the version that it has, and the answer is held back until there is
another. The address has a random part, so that other users of the machine, and other sites, cannot read the model.
"""

from __future__ import annotations

import base64
import hashlib
import secrets
import socketserver
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any

from eqsolve.output.report.page import POLICY, Page

_LONGEST_WAIT = 25.0
_SCRIPT = """
async function follow(tag) {
  for (;;) {
    const answer = await fetch(location.pathname, {headers: {"If-None-Match": tag}, cache: "no-store"});
    if (answer.status === 304) continue;
    if (!answer.ok) throw new Error(answer.statusText);
    tag = answer.headers.get("ETag");
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const top = scrollY;
    document.title = page.title;
    document.body.replaceChildren(...page.body.childNodes);
    scrollTo(scrollX, top);
  }
}
const first = document.currentScript.dataset.tag;
addEventListener("DOMContentLoaded", () => follow(first).catch(() => {
  const banner = Object.assign(document.createElement("p"), {id: "stopped"});
  banner.textContent = "eqsolve has stopped watching, so this page may be out of date.";
  document.body.append(banner);
}));
"""
_HASH = base64.b64encode(hashlib.sha256(_SCRIPT.encode()).digest()).decode()
_POLICY = f"{POLICY}; connect-src 'self'; script-src 'sha256-{_HASH}'"


class PageServer(socketserver.ThreadingTCPServer):
    """A context manager. Until the first page is published, requests wait."""

    daemon_threads = True

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.host, self.path = f"127.0.0.1:{self.server_address[1]}", f"/{secrets.token_urlsafe(9)}"
        self._news = threading.Condition()
        self._version, self._content = 0, b""
        threading.Thread(target=self.serve_forever, args=(0.2,), daemon=True).start()

    def __exit__(self, *_: Any) -> None:
        self.shutdown()
        self.server_close()

    @property
    def address(self) -> str:
        return f"http://{self.host}{self.path}"

    def publish(self, page: Page) -> None:
        with self._news:
            self._version += 1
            script = f"""<script data-tag='"{self._version}"'>{_SCRIPT}</script>\n"""
            self._content = page.html(_POLICY, script).encode("utf-8", "replace")
            self._news.notify_all()

    def other_than(self, tag: str | None) -> tuple[str, bytes] | None:
        with self._news:
            if self._news.wait_for(lambda: self._version and f'"{self._version}"' != tag, _LONGEST_WAIT):
                return f'"{self._version}"', self._content
        return None

    def handle_error(self, *_: Any) -> None:
        """A tab that is closed while it waits is no error."""


class _Handler(BaseHTTPRequestHandler):
    server: PageServer
    timeout = 2 * _LONGEST_WAIT

    def do_GET(self) -> None:
        # Any port, since an editor or ssh may forward ours under another number.
        is_local = self.headers.get("Host", "").partition(":")[0] in ("127.0.0.1", "localhost")
        if not is_local or not secrets.compare_digest(self.path.encode(), self.server.path.encode()):
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        known = self.headers.get("If-None-Match")
        news = self.server.other_than(known)
        self.send_response(HTTPStatus.OK if news else HTTPStatus.NOT_MODIFIED if known else HTTPStatus.GATEWAY_TIMEOUT)
        self.send_header("Cache-Control", "no-store")
        if news:
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Content-Length", str(len(news[1])))
            self.send_header("ETag", news[0])
        self.end_headers()
        self.wfile.write(news[1] if news else b"")

    def log_message(self, *_: Any) -> None:
        """The terminal is for the model's messages."""
