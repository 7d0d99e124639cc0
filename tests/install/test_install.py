"""Each way to install gives a bhave that works with the checkout and the build's downloads out of sight."""

import json
import os
import re
import shlex
import shutil
import subprocess

import pytest
from support.readme import ROOT, commands

BUILD = (ROOT / os.environ.get("BHAVE", "build/bhave")).parent
slow = pytest.mark.slow


def run(command, folder, status=0, wrapper=(), **variables):
    """Runs a line of shell without the variables that would lead it to the checkout."""
    inherited = {
        k: v for k, v in os.environ.items() if not k.startswith(("BHAVE", "PYTHON", "MAKE", "PYTEST"))
    }
    done = subprocess.run(
        [*wrapper, "bash", "-ec", command],
        cwd=folder,
        env=inherited | {name: str(value) for name, value in variables.items()},
        capture_output=True,
        text=True,
    )
    assert done.returncode == status, f"{command}\n{done.stdout}\n{done.stderr}"
    return done


def downloads():
    return re.search(r"^BHAVE_DEPS:\w+=(.*)", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)[1]


class Installation:
    """Runs commands in a copy of examples/, with nothing of bhave's in sight but `prefix`."""

    def __init__(self, prefix, folder):
        self.prefix, self.folder = prefix, folder
        shutil.copytree(ROOT / "examples", folder / "examples")

    def __call__(self, command, status=0):
        covers = [word for path in (downloads(), BUILD, ROOT) for word in ("--tmpfs", path)]
        return run(
            command,
            self.folder / "examples",
            status,
            wrapper=["bwrap", "--dev-bind", "/", "/", *covers],
            PATH=f"{self.prefix}/bin:/usr/bin:/bin",
            XDG_CACHE_HOME=self.folder / "cache",
            PKG_CONFIG_PATH=self.prefix / "lib/pkgconfig",
        ).stdout


@pytest.fixture(scope="module")
def by_cmake(tmp_path_factory):
    home = tmp_path_factory.mktemp("cmake")
    [command] = commands("cmake --install build")
    run(command.replace("build", shlex.quote(str(BUILD)), 1), home, HOME=home)
    # Moved, so that no part of it can rely on the prefix that it was installed to.
    yield Installation((home / ".local").rename(home / "moved"), home)
    shutil.rmtree(home)


def commit_checkout(into):
    """A repository of the files as they are now, committed or not."""
    listed = run("git ls-files -z --cached --others --exclude-standard", ROOT).stdout
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (into / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, into / name)
    run("git init -q; git add -A; git -c user.name=test -c user.email=test@localhost commit -qm test", into)


def install_with_pip(tmp_path_factory, command):
    folder = tmp_path_factory.mktemp("pip")
    source = folder / "source"
    commit_checkout(source / "bhave")
    run("/usr/bin/python3 -m venv venv", folder)
    # With these, every build compiles ../src/FILE.c, so that ccache knows it again.
    cached = {"CMAKE_C_COMPILER_LAUNCHER": "ccache", "CCACHE_BASEDIR": source, "CCACHE_NOHASHDIR": 1}
    variables = cached | {"SKBUILD_BUILD_DIR": "build"} if shutil.which("ccache") else {}
    run(command, source / "bhave", PATH=f"{folder}/venv/bin:{os.environ['PATH']}", TMPDIR=source, **variables)
    shutil.rmtree(source)
    yield Installation(folder / "venv", folder)
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def by_pip_from_the_checkout(tmp_path_factory):
    [command] = commands("pip install")
    yield from install_with_pip(tmp_path_factory, command)


@pytest.fixture(scope="module")
def by_pip_from_a_wheel(tmp_path_factory):
    command = "pip wheel --no-deps --wheel-dir .. .; cd ..; rm -rf bhave; pip install ./bhave-*.whl"
    yield from install_with_pip(tmp_path_factory, command)


@pytest.fixture(scope="module")
def by_pip_from_git(tmp_path_factory):
    yield from install_with_pip(tmp_path_factory, 'pip install "git+file://$PWD"')


BY_PIP = [pytest.param(f"by_pip_from_{origin}", marks=slow) for origin in ("the_checkout", "a_wheel", "git")]


@pytest.fixture(params=["by_cmake", *BY_PIP])
def installed(request):
    return request.getfixturevalue(request.param)


def test_its_tools_are_its_own(installed):
    assert installed(f"find {shlex.quote(str(ROOT))} {shlex.quote(downloads())} -type f || true") == ""
    tools = json.loads(installed("bhave doctor --json"))["tools"]
    assert all(str(installed.prefix) in tools[name]["detail"] for name in ("verilator", "z3"))


@pytest.mark.parametrize("engine", ["native", pytest.param("reference", marks=slow)])
def test_it_checks_a_design(installed, engine):
    check = f"bhave check --golden adder.py --engine {engine} --effort baseline --json --rtl"
    right = json.loads(installed(f"{check} adder.sv"))["rtl"]
    wrong = json.loads(installed(f"{check} adder_bug.sv", status=1))["rtl"]
    assert (right["verdict"], right["engine"], wrong["reason"]) == ("pass", engine, "mismatch")


@pytest.mark.parametrize("installed", BY_PIP, indirect=True)
def test_python_imports_it(installed):
    installed("python -c 'import bhave.train, test_designs; test_designs.test_the_adder()'")
    installed("python -c 'import bhave.train; bhave.train.Settings.load()'")
    assert list(installed.prefix.glob("lib/python3*/site-packages/bhave/py.typed"))


@pytest.mark.skipif("sanitize" in BUILD.parts, reason="a plain program cannot link a library with sanitizers")
def test_a_c_program_builds_against_it(by_cmake):
    by_cmake("cc -Wall -Werror check.c $(pkg-config --cflags --libs bhave) -o check")
    command = "LD_LIBRARY_PATH=$(pkg-config --variable=libdir bhave) ./check adder_bug.sv adder.py"
    assert "FAIL adder_bug.sv (mismatch)" in by_cmake(command, status=1)


def test_it_has_a_man_page_and_completion(by_cmake):
    assert re.search(r"^\.TH BHAVE 1", (by_cmake.prefix / "share/man/man1/bhave.1").read_text(), re.MULTILINE)
    script = by_cmake.prefix / "share/bash-completion/completions/bhave"
    function = by_cmake(f"source {script}; complete -p bhave").split("-F ")[1].split()[0]
    typed = "COMP_WORDS=(bhave check --gol); COMP_CWORD=2"
    assert (
        by_cmake(f"source {script}; {typed}; {function} bhave --gol check; echo $COMPREPLY") == "--golden\n"
    )


def test_the_build_names_every_missing_package(tmp_path):
    modes = [f"-DCMAKE_FIND_ROOT_PATH_MODE_{kind}=ONLY" for kind in ("INCLUDE", "LIBRARY", "PACKAGE")]
    command = [
        "cmake",
        "-S",
        ROOT,
        "-B",
        tmp_path,
        "-G",
        "Ninja",
        f"-DCMAKE_FIND_ROOT_PATH={tmp_path}",
        *modes,
    ]
    error = run(shlex.join(map(str, command)), tmp_path, status=1, PKG_CONFIG_LIBDIR=tmp_path).stderr
    named = set(re.findall(r"\(Debian: (\S+)\)", error))
    libraries = ("gmp", "jansson", "cmocka", "cadical", "curl4-openssl", "sqlite3")
    assert named == {"nettle-dev", *(f"lib{name}-dev" for name in libraries)}
    assert named <= set(re.split(r"[\s()]", (ROOT / "scripts/install-deps").read_text()))
