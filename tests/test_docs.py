"""What the docs show, works.

Blocks marked `sh` or `python` are run, and `console` ones are not. One marked `output` is what the
page's commands print.
"""

import doctest
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import lbag
from tests.support.servers import ENVIRONMENT, ROOT
from tests.support.tools import need

PAGES = [ROOT / "README.md", ROOT / "openapi" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def run(command, url, folder):
    path = f"{Path(sys.executable).parent}:{ENVIRONMENT['PATH']}"
    command = [part.replace("http://127.0.0.1:8000", url) for part in command]
    environment = ENVIRONMENT | {"LBAG_URL": url, "PATH": path}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pages_with("sh")
def test_commands(page, url, client, tmp_path):
    if page == ROOT / "README.md":
        name = re.search(r'make run ARGS="--network (\S+)"', page.read_text())[1]
        client.replace_network(lbag.load_network(name))
    script = "".join(blocks(page, "sh")).replace(". .venv/bin/activate\n", "")
    if "curl " in script:
        script = script.replace("curl ", f"{need('curl')} --fail ")
    printed = run(["sh", "-ec", script], url, tmp_path)

    for shown in blocks(page, "output"):
        assert " ".join(shown.split()) in " ".join(printed.split())


@pages_with("python")
def test_python(page, url, tmp_path):
    run([sys.executable, "-c", "\n".join(blocks(page, "python"))], url, tmp_path)


def test_the_example_network_is_accepted(http):
    [text] = blocks(ROOT / "docs" / "networks.md", "json")

    assert http.put(
        "/v1/network", content=text, headers={"Content-Type": "application/json"}
    ).is_success


def test_the_optical_page_shows_the_answer_that_is_given(client):
    page = ROOT / "docs" / "optical.md"
    client.replace_network(json.loads(re.search(r"(?s)'END'(.*)END", blocks(page, "sh")[0])[1]))

    first, _ = client.connect("Hamburg", "Munich", rate="400GE").path.segments

    assert [first.model_dump(exclude_none=True)] == list(map(json.loads, blocks(page, "json")))


def test_the_packages_example():
    assert tuple(doctest.testmod(lbag)) == (0, 4)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
