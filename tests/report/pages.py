"""Each kind of page, made from hostile names, messages and sources, and a reader for them."""

import json
import os
import re
import shutil
from html.parser import HTMLParser

from agent.adder import DESIGN, GIVE_UP, MODEL, SUBMIT, TASK
from agent.scripted import Refuse, Say, Scripted, put
from train.samples import write_task

HOSTILE = "</title></style></pre></script><script>alert('&amp;')</script><img src=x>\"><!--"
# A file's name cannot hold a slash, but it can hold a control, a byte that is not UTF-8, and U+FFFF.
NAME = os.fsdecode(b"<b>\"'&amp;<img src=x>\x01caf\xe9\xef\xbf\xbf")
SHOWN_NAME = "<b>\"'&amp;<img src=x>?café?"

NEVER = "always_ff @(posedge clk) if (in_ready && out_valid && !out_ready)\n  \\<b>seen <= 1;\nendmodule"
COMMENTED = DESIGN.replace("endmodule", f"// {HOSTILE} caf\xe9\n{NEVER}").replace(
    ");", ");\nlogic \\<b>seen ;", 1
)
WRONG = COMMENTED.replace("in_a + in_b", "in_a | in_b | 8'(\\<b>seen )")
RAISING = MODEL.replace("        return", f"        raise ValueError({HOSTILE!r})\n        return")

ELEMENTS = re.compile(
    "html|head|meta|title|style|body|header|main|footer|section|h[1-4]|p|div|span|pre|code|details|summary"
    "|dl|dt|dd|ul|li|figure|table|thead|tbody|tr|th|td|svg|g|path|rect|text"
)
ATTRIBUTES = re.compile(
    "lang|charset|name|content|http-equiv|class|open|title|role|aria-label|xmlns|width|height|view[bB]ox"
    "|x|y|rx|d|transform|fill|pointer-events|text-anchor|font-[a-z]+|stroke(-[a-z]+)?"
)


def foreign(elements, attributes):
    """Those that no page of ours has."""
    strangers = [name for name in elements if not ELEMENTS.fullmatch(name)]
    return strangers + [name for name in attributes if not ATTRIBUTES.fullmatch(name)]


class Page(HTMLParser):
    """Refuses any element or attribute that is not ours."""

    def __init__(self, path):
        super().__init__()
        self.texts, self.rows, self.marks, self.open = [], [], [], []
        self.feed(path.read_text(encoding="utf-8"))
        assert self.open == []

    def handle_starttag(self, tag, attributes):
        assert foreign([tag], dict(attributes)) == []
        if tag != "meta":
            self.open.append((tag, dict(attributes).get("class")))
        if tag == "tr":
            self.rows.append([])
        if tag in ("th", "td"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        assert self.open.pop()[0] == tag

    def handle_data(self, text):
        tag, style = self.open[-1] if self.open else (None, None)
        self.texts.append((style or tag, text.strip()))
        if tag in ("th", "td"):
            self.rows[-1][-1] += text
        if tag == "title" and self.open[-2][0] == "g":
            self.marks.append(text)

    def of(self, style):
        """The texts in elements of this class, or of this name if they have none."""
        return [text for own, text in self.texts if own == style]

    def row(self, first_cell):
        """The other cells of the first row that starts so."""
        return next(row[1:] for row in self.rows if row[0] == first_cell)

    @property
    def facts(self):
        return dict(zip(self.of("dt"), self.of("dd"), strict=True))


def saved(bhave, name, text):
    (bhave.folder / name).write_bytes(text.encode("latin-1"))
    return name


def hostile_task(folder):
    return shutil.copytree(TASK, folder / NAME, ignore=shutil.ignore_patterns("submissions"))


def check_page(bhave):
    both = ("--rtl", saved(bhave, f"{NAME}.sv", WRONG), "--model", saved(bhave, "model.py", RAISING))
    bhave("check", hostile_task(bhave.folder), *both, "--html", "page.html", status=1)
    return bhave.folder / "page.html"


def prove_page(bhave):
    design = saved(bhave, "design.sv", COMMENTED)
    bhave("prove", TASK, "--rtl", design, "--effort", "baseline", "--html", "page.html", status=0)
    return bhave.folder / "page.html"


def eval_page(bhave):
    """The first task is solved once in two tries. The second gets a model that raises, and then an outage."""
    first = hostile_task(bhave.folder / "problems" / NAME)
    second = write_task(bhave.folder / "problems/control/second", "in_a + in_b")
    right, raising = (
        Say(calls=put(design_sv=DESIGN, model_py=model).calls + SUBMIT.calls) for model in (MODEL, RAISING)
    )
    with Scripted([right, raising, GIVE_UP, Refuse(400, HOSTILE)]) as server:
        options = ("--endpoint", server.url, "--llm", HOSTILE, "--samples", 2, "--jobs", 1)
        bhave("eval", first, second, *options, "--effort", "baseline", "--html", "page.html", status=3)
    return bhave.folder / "page.html"


def ppa_page(bhave):
    broken = saved(bhave, "broken.sv", f'`include "{HOSTILE.replace(chr(34), "")}"\n')
    options = ("--clock-mhz", 100, "--effort", "baseline", "--html", "page.html")
    bhave("ppa", hostile_task(bhave.folder), saved(bhave, f"{NAME}.sv", DESIGN), broken, *options, status=0)
    return bhave.folder / "page.html"


def pool_page(bhave):
    """Four updates of two tasks, one of which never runs. The last update is under way."""
    pool = ("pool", f"{NAME}.sqlite")
    plain = write_task(bhave.folder / "plain", "in_a")
    bhave(*pool, "add", plain, hostile_task(bhave.folder), status=0)
    for rewards in ([0, 0.5], [0.5, 0.5], [], [0.5, 1]):
        bhave(*pool, "begin", status=0)
        group = {"task": str(plain), "rollouts": [{"reward": each, "note": HOSTILE} for each in rewards]}
        bhave(*pool, "record", saved(bhave, "group.json", json.dumps(group)), status=0)
    bhave(*pool, "begin", "--html", "page.html", status=0)
    return bhave.folder / "page.html"


MAKERS = [check_page, prove_page, eval_page, ppa_page, pool_page]
