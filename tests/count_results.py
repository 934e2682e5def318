"""Prints how many tests passed and how many failed, from a TRX or JUnit report."""
import sys
from xml.etree import ElementTree

report = ElementTree.parse(sys.argv[1])
counters = report.find(".//{*}Counters")
if counters is not None:
    passed = int(counters.get("passed"))
    failed = int(counters.get("executed")) - passed
else:
    totals = report.find(".//testsuite")
    failed = int(totals.get("failures")) + int(totals.get("errors"))
    passed = int(totals.get("tests")) - int(totals.get("skipped")) - failed
print(passed, failed)
