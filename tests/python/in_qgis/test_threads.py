"""Calls from another thread than the one that handles QGIS's events."""
import threading

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QThread

from changegrpc_qgis.core.link import Observer
from changegrpc_qgis.grpc_web import WebTransport

ROUNDS = 6


def test_a_reply_outlives_the_late_news_of_earlier_ones(server):
    turn, outcomes = threading.Barrier(2, timeout=60), []

    class Caller(QThread):
        def run(self):
            transport = WebTransport(server, "", Observer(), direct=True)
            for _ in range(ROUNDS):
                for _ in range(12):
                    transport.call("JobService/ListJobs", {})
                stream = transport.stream("JobService/ListJobs", {})
                next(stream)
                turn.wait()
                turn.wait()
                try:
                    outcomes.append(list(stream))
                except RuntimeError as failure:
                    outcomes.append(failure)

    caller = Caller()
    caller.start()
    for _ in range(ROUNDS):
        turn.wait()
        QgsApplication.processEvents()
        turn.wait()
    caller.wait()

    assert outcomes == [[]] * ROUNDS
