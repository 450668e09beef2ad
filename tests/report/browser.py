"""Works Chromium through the pipes of its debugging protocol, so that no port is opened."""

import json
import select
import subprocess
from itertools import count

_FLAGS = (
    *("--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--host-resolver-rules=MAP * ~NOTFOUND", "--window-size=1300,900", "--remote-debugging-pipe"),
)


class Browser:
    def __init__(self, program, profile):
        command = [program, *_FLAGS, f"--user-data-dir={profile}", "about:blank"]
        self._process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self.events = []
        self._ids, self._heard, self._session = count(1), b"", {}

    def _next(self):
        while b"\0" not in self._heard:
            assert select.select([self._process.stdout], [], [], 120)[0], "Chromium is silent"
            more = self._process.stdout.read(65536)
            assert more, "Chromium has ended"
            self._heard += more
        message, _, self._heard = self._heard.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]

    def send(self, method, **params):
        number = next(self._ids)
        message = {"id": number, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._next()).get("id") != number:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def heard(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, path, scripts=True):
        self._session = {}
        target = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Network", "Runtime", "Log"):
            self.send(f"{domain}.enable")
        self.send("Emulation.setScriptExecutionDisabled", value=not scripts)
        self.events.clear()
        self.send("Page.navigate", url=path.as_uri())
        while not self.heard("Page.loadEventFired"):
            self._next()

    def value(self, expression):
        answer = self.send("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def _visible(self, selector):
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return f"{found}.filter(e => e.getClientRects().length)"

    def texts(self, selector):
        """Of the elements that are shown."""
        return self.value(f"{self._visible(selector)}.map(e => e.textContent)")

    def click(self, text):
        button = f"{self._visible('button')}.find(e => e.textContent == {json.dumps(text)})"
        box = self.value(f"{button}.getBoundingClientRect().toJSON()")
        at = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        for kind in ("mousePressed", "mouseReleased"):
            self.send("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **at)

    def press(self, key):
        self.send("Input.dispatchKeyEvent", type="keyDown", key=key)

    def close(self):
        with self._process as process:
            process.stdin.close()  # At which it quits.
            try:
                process.wait(20)
            finally:
                process.kill()
