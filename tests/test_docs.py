import re

import pytest

from railcap_gui.bundled import DOCS

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]


def links(page):
    prose = re.sub(r"(?s:```.*?```)|(?m:^    .*)", "", page.read_text("utf-8"))
    return re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in links(page):
        target = page.parent / name if name else page
        assert target.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


def test_the_index_lists_every_page():
    listed = {name for name, _ in links(DOCS / "index.md")}
    assert listed | {"index.md"} == {page.name for page in PAGES[1:]}
