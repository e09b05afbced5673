"""The examples, and all code that the README and the docs show. Rust blocks are doctests."""

import re

import pytest
from commands import ROOT, compiled, octave, run

SUFFIXES = {"c": ".c", "cpp": ".cpp", "fortran": ".f90", "matlab": ".m"}
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A block of code, and the `text` block right after it, which is what it prints.
BLOCK = re.compile(r"```(c|cpp|fortran|matlab)\n(.*?)```\n(?:\s*```text\n(.*?)```)?", re.DOTALL)
BLOCKS = [
    pytest.param(*block, id=f"{page.name}-{number}")
    for page in PAGES
    for number, block in enumerate(BLOCK.findall(page.read_text()))
]


@pytest.fixture
def output_of(prefix, octave_path, tmp_path):
    def output(source):
        if source.suffix == ".m":
            return octave(octave_path, f"source('{source}')")
        return run(compiled(source, prefix, tmp_path))

    return output


@pytest.mark.parametrize(("language", "code", "printed"), BLOCKS)
def test_shown_code_prints_what_is_shown(output_of, tmp_path, language, code, printed):
    source = tmp_path / f"shown{SUFFIXES[language]}"
    source.write_text(code)
    assert printed and printed in output_of(source)


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("orion.c", r"0\.707\d+ -0\.07[45]\d+ -?0\.000\d+ 0\.70[23].*about z: 1\d\.\d"),
        ("trajectory.c", r"frame 0: RMSD 0\.000.*frame 4: RMSD 1\.988, first atom now at z = 39\.545"),
        ("registration.cpp", r"scale (3\.99|4\.00).*x = (109\.9|110)"),
        ("sun_and_field.f90", r"0\.70\d+ +0\.70\d+\n.*0\.010 +1\.00\d +0\.010"),
        ("calibrate_mounting.m", r"turned by (2\.9|3\.0)"),
    ],
)
def test_example(output_of, name, pattern):
    output = output_of(ROOT / "examples" / name)
    assert re.search(pattern, output, re.DOTALL), output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page, prefix):
    for copy in (page, prefix / "share/doc/wahba" / page.relative_to(ROOT)):
        targets = re.findall(r"\]\(([^):#]+)[#)]", copy.read_text())
        assert [target for target in targets if not (copy.parent / target).exists()] == []
