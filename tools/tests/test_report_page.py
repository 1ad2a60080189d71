"""report.html in Chromium, which is driven by its DevTools protocol over a pipe."""

import json
import os
import select
import subprocess
from pathlib import Path

import pytest

MECSIM = str(Path(os.environ["MECSIM"]).resolve())
PATIENCE = 120
PHONE, DESKTOP = 360, 1280
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
    *(["--no-sandbox"] if os.geteuid() == 0 else []),
]

MARKUP = "<i>R&D</i> \"a\" 'b'"
LONG = "a-name-without-a-space-" * 8
AWKWARD = {
    "name": MARKUP,
    "description": LONG,
    "catalog": {
        "videos": 30,
        "duration": "1 min",
        "bitrates": ["1 Mbps", "2 Mbps"],
        "genres": {"names": [MARKUP, LONG]},
    },
    "network": {
        "servers": [MARKUP, LONG, "../up"],
        "stations": [{"name": "a", "server": LONG}, {"name": "b", "server": "../up"}],
        "storage": "20%",
        "transcoder": "4 Mbps",
        "peer": {"latency": "20 ms", "capacity": "10 Mbps"},
        "origin": {"latency": "100 ms"},
    },
    "workload": {"rate": "8/min", "popularity": {"zipf": 0.8}},
    "policies": [{"name": name, "like": "jccp"} for name in [MARKUP, LONG, "=1+1"]],
    "sweep": {"network.stations.a.server": [MARKUP, LONG, "../up"], "network.reach": [0, 1]},
}

SHORT = ["--set", "workload.requests=2000", "--set", "workload.warmup=500"]
ALWAYS = {"comparison", "outcomes", "startup-delay", "time-utilisation", "time-streams", "network"}
TWO_KEYS = ["--sweep", "network.storage=5%,10%,20%", "--sweep", "workload.rate=2/min,8/min"]
RANGES = "network.origin.latency=" + ",".join(f"{n}00..{n}50 ms" for n in range(1, 9))
# The arguments of `mecsim run`, and the figures that they must add to the usual ones.
REPORTS = {
    "one-run": (["jccp", "--policy", "jccp", "--replications", "1"], set()),
    "one-key": (["utilisation", "--replications", "3"], {"utilisation", "sweep-hit-ratio"}),
    "two-keys": (["jccp", "--replications", "2", *TWO_KEYS], {"sweep-hit-ratio", "map-hit-ratio"}),
    "crowded": (["jccp", "--set", "network.servers=30", "--sweep", RANGES], {"utilisation"}),
    "awkward": (["awkward.json", "--replications", "2"], {"genres", "map-hit-ratio"}),
}

# Labels that leave their panel or run into each other.
MISPLACED_LABELS = """
[...document.querySelectorAll(".panels svg")].flatMap(panel => {
    const frame = panel.getBoundingClientRect();
    const labels = [...panel.querySelectorAll("text")].map(text => ({
        name: `${panel.closest("figure").id}: ${text.textContent}`,
        box: text.getBoundingClientRect(),
        isSlanted: /rotate.-45/.test(text.getAttribute("transform")),
    }));
    const shared = (a, b) => [
        Math.min(a.right, b.right) - Math.max(a.left, b.left),
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top),
    ];
    const isClipped = ({box}) => {
        const [width, height] = shared(box, frame);
        return width < box.width - 1 || height < box.height - 1;
    };
    // A slanted label fills only the diagonal of its box.
    const inked = ({box, isSlanted}) => {
        const side = box.width / 6;
        const square = at => new DOMRect(box.left + at * side, box.bottom - at * side, side, -side);
        return isSlanted ? [0, 1, 2, 3, 4, 5].map(square) : [box];
    };
    const collide = (a, b) =>
        a !== b && inked(a).some(p => inked(b).some(q => Math.min(...shared(p, q)) > 1));
    return labels.filter(a => isClipped(a) || labels.some(b => collide(a, b))).map(a => a.name);
})
"""


class Browser:
    """One tab. `events` holds what it has reported since `open`."""

    def __init__(self, profile):
        # Chromium reads commands from descriptor 3 and answers on 4.
        redirect = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >&2', "sh"]
        self.process = subprocess.Popen(
            [*redirect, "chromium", *FLAGS, f"--user-data-dir={profile}", "about:blank"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self.unread, self.events, self.session = b"", [], {}
        tab = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", **tab, flatten=True)
        for domain in ["Page", "Network", "Log", "Runtime"]:
            self.call(f"{domain}.enable")

    def close(self):
        """Chromium leaves when its pipe closes."""
        self.process.communicate(timeout=PATIENCE)

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "Chromium hangs"
            chunk = self.process.stdout.read(1 << 20)
            assert chunk, "Chromium has ended"
            self.unread += chunk
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def call(self, method, **params):
        command = {"id": 1, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(command).encode() + b"\0")
        while "id" not in (message := self.receive()):
            self.events.append(message)
        assert "error" not in message, message
        return message["result"]

    def evaluate(self, script):
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"]["value"]

    def open(self, page, width=DESKTOP, scheme="light"):
        screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width == PHONE}
        self.call("Emulation.setDeviceMetricsOverride", **screen)
        colours = {"name": "prefers-color-scheme", "value": scheme}
        self.call("Emulation.setEmulatedMedia", features=[colours])
        self.events.clear()
        self.call("Page.navigate", url=page.as_uri())
        while not self.reported("Page.loadEventFired"):
            self.events.append(self.receive())
        # Whatever the load set off is reported before the answer to a later command.
        assert self.evaluate("location.href") == page.as_uri()

    def reported(self, *methods):
        return [event["params"] for event in self.events if event["method"] in methods]

    def complaints(self):
        return self.reported(
            "Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown"
        )

    def requests(self):
        urls = (sent["request"]["url"] for sent in self.reported("Network.requestWillBeSent"))
        return [url for url in urls if not url.startswith("data:")]

    def each(self, selector, expression):
        """The value of `expression` for each element `it` that matches."""
        return self.evaluate(
            f"[...document.querySelectorAll('{selector}')].map(it => {expression})"
        )

    def page_width(self):
        return self.evaluate("document.documentElement.scrollWidth")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    (folder / "awkward.json").write_text(json.dumps(AWKWARD))
    for name, (arguments, _) in REPORTS.items():
        command = [MECSIM, "run", *arguments, *SHORT, "--out", name]
        subprocess.run(command, cwd=folder, check=True, timeout=PATIENCE)
    return {name: folder / name / "report.html" for name in REPORTS}


@pytest.mark.parametrize("name", REPORTS)
def test_a_page_shows_its_figures_with_no_complaint_or_request(browser, pages, name):
    page = pages[name]
    browser.open(page)
    figures = browser.each("figure", "it.id")
    is_swept = any(figure.startswith("sweep-") for figure in figures)
    assert figures[0].startswith(("sweep-", "utilisation") if is_swept else "comparison")
    assert ALWAYS | REPORTS[name][1] <= set(figures)
    assert min(browser.each("figure", "it.querySelector('.panels svg').getBBox().height")) > 40
    files = [file.as_uri() for file in (page.parent / "figures").rglob("*.*")]
    assert sorted(browser.each("a", "it.href")) == sorted(files)
    assert browser.complaints() == []
    assert browser.requests() == [page.as_uri()]


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
@pytest.mark.parametrize("name", REPORTS)
def test_everything_has_room(browser, pages, name, width):
    browser.open(pages[name], width)
    browser.each("details", "it.open = true")
    assert browser.page_width() <= width
    assert browser.evaluate(MISPLACED_LABELS) == []


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_labels_stand_out_from_the_page(browser, pages, scheme):
    def lightness(selector, style):
        colours = browser.each(selector, f"getComputedStyle(it).{style}.match(/[0-9]+/g)")
        return [sum(map(int, colour)) / (3 * 255) for colour in colours]

    browser.open(pages["one-key"], scheme=scheme)
    [paper] = lightness("body", "backgroundColor")
    assert (paper < 0.5) == (scheme == "dark")
    assert min(abs(ink - paper) for ink in lightness("text:not([fill])", "fill")) > 0.7


def test_names_stay_text(browser, pages):
    browser.open(pages["awkward"])
    assert browser.each("h1", "it.textContent") == [MARKUP]
    assert browser.each("#startup-delay li", "it.textContent.trim()") == [MARKUP, LONG, "=1+1"]
    assert browser.each("i", "it.outerHTML") == []


def test_the_checks_notice_a_faulty_page(browser, tmp_path):
    page = tmp_path / "faulty.html"
    page.write_text(
        '<!DOCTYPE html><img src="missing.png"><figure id="f" class="panels">'
        '<svg width="900" height="90"><text y="20">over</text><text y="24">lap</text>'
        '<text y="50">fine</text><text x="890" y="20">clipped</text>'
        '<g transform="translate(200 80)"><text transform="rotate(-45)">slanted</text>'
        '<text x="14" y="-16">hit</text></g></svg></figure>'
    )
    browser.open(page, PHONE)
    assert browser.requests() == [page.as_uri(), (tmp_path / "missing.png").as_uri()]
    assert browser.complaints() != []
    assert browser.page_width() > PHONE
    faulty = ["over", "lap", "clipped", "slanted", "hit"]
    assert browser.evaluate(MISPLACED_LABELS) == [f"f: {text}" for text in faulty]
