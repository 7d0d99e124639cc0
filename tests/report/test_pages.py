"""The HTML page and the JUnit file."""

from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

HOSTILE = "</pre><script>alert('&amp;')</script>\x01"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.style = [], [], None
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.style = dict(attributes).get("class")

    def handle_data(self, text):
        self.texts.append((self.style, text.strip()))


@pytest.fixture
def wrong_design(write, tasks):
    source = (tasks / "adder8/rtl.sv").read_text().replace("in_a + in_b", "in_a | in_b")
    unused = "logic seen;\nalways_ff @(posedge clk) if (rst && in_valid)\n  seen <= 1;\nendmodule"
    return write('a<b>&".sv', source.replace("endmodule", f"// {HOSTILE}\n{unused}"))


def test_the_page_shows_the_failure_and_keeps_text_as_text(bhave, tasks, wrong_design, tmp_path):
    bhave("check", tasks / "adder8", "--rtl", wrong_design, "--html", "report.html", status=1)
    page = Page((tmp_path / "report.html").read_text())
    assert "svg" in page.tags and not {"script", "b", "link", "img"} & set(page.tags)
    assert ("badge fail", "fail") in page.texts and ("missed", "seen <= 1;") in page.texts
    assert ("plain", "// " + HOSTILE.replace("\x01", "?")) in page.texts
    assert any(style == "hit" and text.startswith("return") for style, text in page.texts)


def test_a_proof_marks_what_is_unreachable(bhave, tasks, wrong_design, tmp_path):
    wrong_design.write_text(wrong_design.read_text().replace("in_a | in_b", "in_a + in_b"))
    bhave("prove", tasks / "adder8", "--rtl", wrong_design, "--html", "report.html", status=0)
    assert ("unreachable", "seen <= 1;") in Page((tmp_path / "report.html").read_text()).texts


def test_junit_has_a_case_for_each_artifact(bhave, tasks, wrong_design, tmp_path):
    task = tasks / "adder8"
    both = ("--rtl", wrong_design, "--model", task / "behavior.py")
    report = bhave.json("check", task, *both, "--effort", "baseline", "--junit", "report.xml", status=1)
    suite = ElementTree.parse(tmp_path / "report.xml").find("testsuite")
    assert [suite.get(key) for key in ("name", "tests", "failures", "errors")] == ["adder8", "2", "1", "0"]
    design, model = suite
    assert design.get("name") == f"rtl {wrong_design}"
    assert design.find("failure").attrib == {"type": "mismatch", "message": report["rtl"]["message"]}
    assert model.find("failure") is None
