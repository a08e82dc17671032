"""The paper's traffic model, and a generator that offers it to a running service."""

from lbag_client.traffic._driver import TrafficReport, run_traffic
from lbag_client.traffic._model import Arrival, TrafficModel
from lbag_client.traffic.tally import RateBlocking

__all__ = ["Arrival", "RateBlocking", "TrafficModel", "TrafficReport", "run_traffic"]
