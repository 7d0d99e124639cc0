# CMake does the building; these targets first install whatever it needs.
BUILD ?= build
DEPS ?= $(CURDIR)/build/deps
CMAKE_FLAGS ?=

.PHONY: all deps demo test clean

all: $(BUILD)/build.ninja
	@cmake --build $(BUILD)

deps:
	@scripts/install-deps "$(DEPS)"

$(BUILD)/build.ninja: | deps
	@cmake -S . -B $(BUILD) -G Ninja -DBHAVE_DEPS="$(DEPS)" $(CMAKE_FLAGS)

clean:
	rm -rf build
