"""A pytest plugin: leaves the slow tests out on request, counts every skip by its reason, and can fail on one."""

from collections import Counter

import pytest


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="skip tests that boot a firmware image or are marked slow")
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out by --quick")
    config.pluginmanager.register(Tally(config))


def pytest_collection_modifyitems(config, items):
    for item in items if config.getoption("quick") else ():
        if "image" in item.fixturenames or item.get_closest_marker("slow"):
            item.add_marker(pytest.mark.skip("slow: make test-all runs it"))


class Tally:
    def __init__(self, config):
        self._strict, self._reasons = config.getoption("no_skips"), Counter()

    def pytest_runtest_logreport(self, report):
        if report.skipped and not hasattr(report, "wasxfail"):
            self._reasons[report.longrepr[2].removeprefix("Skipped: ")] += 1

    def pytest_collectreport(self, report):
        """A module that is skipped whole counts once."""
        self.pytest_runtest_logreport(report)

    def pytest_sessionfinish(self, session):
        if self._strict and self._reasons and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter):
        verdict = ", which fails this run" if self._strict and self._reasons else ""
        terminalreporter.write_sep("=", f"{self._reasons.total()} skipped{verdict}")
        for reason, count in self._reasons.most_common():
            terminalreporter.write_line(f"{count:5}  {reason}")
