"""A web server on this computer that answers as a test tells it to."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def set_addresses(**addresses):
    from processing.core.ProcessingConfig import ProcessingConfig

    for service, address in addresses.items():
        ProcessingConfig.settings[f"PDOPGIS_{service}_URL"].setValue(address)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        answer = self.server.answers.get(self.path, self.server.answers.get("*", 404))
        if callable(answer):
            answer(self)
        elif isinstance(answer, int):
            self.reply(answer, b"No.")
        else:
            self.reply(200, answer if isinstance(answer, bytes) else answer.encode())

    def reply(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in {"Content_Length": len(body), **headers}.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    """``answers`` holds, by path or for "*", a status, a body, or a function of the handler."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answers, self.asked, self.closing = {}, [], threading.Event()
        self.address = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()
