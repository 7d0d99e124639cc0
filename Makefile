# CMake does the building; these targets first install whatever it needs. docs/development.md describes them.
BUILD ?= build
DEPS ?= $(CURDIR)/build/deps
CMAKE_FLAGS ?=
JOBS ?= $(shell nproc)
FUZZ ?=
FUZZ_SECONDS ?= 600
CASES ?= 10000
TESTS ?= tests
# Under the sanitizers, every command-line test and the prover's mutants would take CI past its 15 minutes.
SANITIZED_TESTS ?= tests/command/test_check.py tests/command/test_batch.py tests/agent/test_solve.py \
    tests/report/test_pages.py
BENCH ?= verdict throughput
PEERS ?= $(wildcard ../shared/tools/oracle)

TOOLS = $(DEPS)/tools
TRAINING = $(DEPS)/training
OFFLINE = bwrap --dev-bind / / --unshare-net
CTEST = ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure --no-tests=error $(CTEST_FLAGS)
PYTEST = "$(TOOLS)/bin/python" -m pytest --numprocesses $(JOBS) --dist worksteal
SANITIZED = $(CMAKE_FLAGS) -DCMAKE_C_COMPILER=clang -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=lld -DBHAVE_SANITIZE=address,undefined
export BHAVE = $(BUILD)/bhave
# A sanitizer's report must not look like a verdict.
export ASAN_OPTIONS = exitcode=99
export UBSAN_OPTIONS = exitcode=99:print_stacktrace=1
MAKEFLAGS += --no-print-directory

.PHONY: all demo test test-browser test-install test-training lint sanitize fuzz bench differential clean
.PHONY: deps tools ppa-tools clang build-tests build-sanitized

all: $(BUILD)/build.ninja
	@cmake --build $(BUILD)

demo: all
	@scripts/demo

test: build-tests tools ppa-tools
	@$(CTEST)
	@$(PYTEST) $(TESTS)

# Chromium is a large download, so not in CI. `make test` runs these too, where it is present.
test-browser: all tools ppa-tools
	@scripts/install-packages chromium fonts-dejavu-core
	@"$(TOOLS)/bin/python" -m pytest tests/report/test_browser.py

# With the slow ones, which CI leaves out: each installation by pip compiles everything.
test-install: all tools
	@scripts/install-packages git
	@"$(TOOLS)/bin/python" -m pytest tests/install -m ""

# Gigabytes of packages, so not in CI. Nothing but loopback can be reached.
test-training: all
	@scripts/install-python "$(TRAINING)" requirements-training.txt
	@$(OFFLINE) "$(TRAINING)/bin/python" -m pytest tests/python/test_trl.py tests/python/test_cluster.py
	@$(OFFLINE) env PYTHONPATH=python BHAVE_LIBRARY=$(BUILD)/libbhave.so "$(TRAINING)/bin/python" examples/grpo_tiny.py

lint: $(BUILD)/build.ninja tools clang
	@cmake --build $(BUILD) --target build.ninja >/dev/null
	@BUILD=$(BUILD) TOOLS="$(TOOLS)" scripts/lint $(FILES)

sanitize: clang
	@$(MAKE) test BUILD=$(BUILD)/sanitize CMAKE_FLAGS="$(SANITIZED)" TESTS="$(SANITIZED_TESTS)" \
	    CTEST_FLAGS="--exclude-regex prove_differential_mutants"

fuzz: clang
	@$(MAKE) $(BUILD)/fuzz/build.ninja BUILD=$(BUILD)/fuzz CMAKE_FLAGS="$(SANITIZED) -DBHAVE_FUZZ=ON"
	@cmake --build $(BUILD)/fuzz --target $(if $(FUZZ),$(addprefix fuzz_,$(FUZZ)),fuzzers)
	@scripts/fuzz $(BUILD)/fuzz $(FUZZ_SECONDS) $(FUZZ)

bench: export BHAVE_PEERS = $(PEERS)
bench: export BHAVE_DEPS = $(DEPS)
bench: all tools
	@cmake --build $(BUILD) --target benchmarks
	@set -e; for source in $(wildcard $(BENCH:%=bench/bench_%.*)); do \
	    echo "== $$source"; \
	    case $$source in *.py) "$(TOOLS)/bin/python" $$source ;; *.c) $(BUILD)/tests/$$(basename $$source .c) ;; esac; \
	done

differential: export BHAVE_DIFFERENTIAL_CASES = $(CASES)
differential: build-tests tools
	@$(CTEST) --tests-regex differential --timeout 86400 --verbose
	@$(if $(wildcard tests/*/test_differential*.py),$(PYTEST) -rP $(wildcard tests/*/test_differential*.py))

clean:
	rm -rf build

build-tests: $(BUILD)/build.ninja
	@cmake --build $(BUILD) --target all unit_tests -- $(NINJA_FLAGS)

# For `make --jobs`: it takes the processor time that other targets leave.
build-sanitized: clang
	@nice -n 19 $(MAKE) build-tests BUILD=$(BUILD)/sanitize CMAKE_FLAGS="$(SANITIZED)" NINJA_FLAGS=--quiet

deps:
	@scripts/install-deps "$(DEPS)"

tools: deps
	@scripts/install-python "$(TOOLS)" requirements-dev.txt

ppa-tools: deps
	@scripts/install-ppa-tools "$(DEPS)"

clang: deps
	@scripts/install-packages clang clang-format clang-tidy libclang-rt-dev lld llvm

$(BUILD)/build.ninja: | deps
	@cmake -S . -B $(BUILD) -G Ninja -DBHAVE_DEPS="$(DEPS)" $(CMAKE_FLAGS)
