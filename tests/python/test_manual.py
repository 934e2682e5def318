"""The manual's links lead somewhere, and what it quotes is in the product."""
import re

import pytest

from product import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
TROUBLESHOOTING = (ROOT / "docs/troubleshooting.md").read_text()


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def anchors(page):
    """The names that GitHub gives to a page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def resolves(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.fixture(scope="module")
def source():
    """The program's code, with strings that run over several lines joined."""
    return re.sub(r'"\s+\+ \$?"', "", "\n".join(path.read_text() for path in ROOT.glob("server/**/*.cs")))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_relative_link_and_anchor_resolves(page):
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page))

    assert [link for link in links if not resolves(link, page)] == []


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text()

    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme] == []


def test_the_quoted_warning_codes_exist(source):
    codes = re.findall(r"`([A-Z_]+)`", TROUBLESHOOTING)

    assert codes and [code for code in codes if f'"{code}"' not in source] == []


def test_the_quoted_messages_exist(source):
    parts = [part for message in re.findall(r'\| "(.*?)" \|', TROUBLESHOOTING) for part in message.split("…")]

    assert parts and [part for part in parts if part not in source] == []
