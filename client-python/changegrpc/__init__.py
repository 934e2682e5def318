"""A client for ChangeGrpc, which tells what changed between two aerial or satellite images.

    with Client("http://127.0.0.1:50051") as client:
        result = client.detect("before.tif", "after.tif", out="changes")
    print(result.summary.headline)
"""
from ._base import Result
from ._operations import Operations
from .core.errors import (
    AccessDenied, Cancelled, ChangeGrpcError, InvalidInput, LimitReached, NotFound, ServerUnavailable)
from .core.job import Job
from .core.schema import VERSION

__all__ = ["AccessDenied", "Cancelled", "ChangeGrpcError", "Client", "InvalidInput", "Job", "LimitReached",
           "NotFound", "Result", "ServerUnavailable"]
__version__ = VERSION


class Client(Operations):
    """A server's operations. Each has a method that waits and saves its files, and a `start_` twin that does not."""
