# Each command makes the virtual environment that it needs.
PYTHON ?= python3
BUILD_INPUTS := pyproject.toml setup.py $(wildcard cython_src/*)

.PHONY: demo test docs benchmark portability wheels test-windows test-lowest clean

# The sample fails its limit on purpose, so the status to expect is 1.
demo: .venv-demo/installed
	.venv-demo/bin/cispr scan captures/converter.isf --limit cispr32-b-mains -o demo.h5; test $$? -eq 1
	@echo "The readings are in demo.h5. The synthetic sample is meant to fail."

test: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports --no-cache
	.venv/bin/python -m compileall -q detectors
	.venv/bin/pytest -n auto

docs: .venv/installed
	.venv/bin/python docs/site/warnings_page.py
	.venv/bin/mkdocs build
	@echo "Open build/manual/index.html."

benchmark: .venv/installed
	.venv/bin/pip install --quiet --requirement benchmarks/requirements.txt
	.venv/bin/python -m benchmarks.speed

portability:
	bash tests/kernel/portability.sh

# PYTHONS names the interpreters that must run the Linux wheel.
wheels:
	bash platforms/wheels.sh $(PYTHONS)

# ARGS goes to pytest: make test-windows ARGS='tests/batch -x'
test-windows test-lowest:
	bash platforms/$@.sh $(ARGS)

clean:
	rm -rf .venv .venv-demo .cache build dist demo.h5 *.egg-info
	find detectors \( -name '*.so' -o -name '*.pyd' \) -delete

.venv-demo/installed: $(BUILD_INPUTS)
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install --quiet --editable .
	touch $@

.venv/installed: $(BUILD_INPUTS)
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --editable '.[test]'
	touch $@
