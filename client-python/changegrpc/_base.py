"""The client, but for its generated method for each operation."""
from __future__ import annotations

import functools
import importlib.util
import os
import tempfile
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable, Generic, Optional, TypeVar, Union, cast

from ._files import prepare_image, prepare_input
from ._transport import GrpcTransport
from .core.errors import InvalidInput, ServerUnavailable
from .core.job import Job, Summary
from .core.link import DEFAULT_URL, Observer, environment_token, normalize_url
from .core.output_folder import OutputFolder
from .core.request import Prepare
from .core.schema import OPERATIONS, Operation
from .core.series_files import dated_name
from .v1.job_service_pb2 import JobInfo
from .v1.server_service_pb2 import GetCapabilitiesResponse

if TYPE_CHECKING:
    from .core.review import Review

Source = Union[str, "os.PathLike[str]"]
Folder = Source
OnProgress = Callable[[str, float], object]
OnWarning = Callable[[str], object]
_Client = TypeVar("_Client", bound="BaseClient")


@dataclass(frozen=True)
class Result(Generic[Summary]):
    summary: Summary
    files: Mapping[str, Path]
    """Where each file is, by its name, such as change.tif."""

    warnings: list[str]


@dataclass
class _Callbacks(Observer):
    on_progress: Optional[OnProgress]
    on_warning: Optional[OnWarning]

    def progress(self, stage: str, fraction: float) -> None:
        if self.on_progress:
            self.on_progress(stage, fraction)

    def warning(self, message: str) -> None:
        if self.on_warning:
            self.on_warning(message)


class BaseClient:
    def __init__(self, url: str = DEFAULT_URL, *, token: Optional[str] = None,
                 root_certificates: Optional[bytes] = None) -> None:
        """Connects when it is first used.

        token: Sent as a bearer token. CHANGEGRPC_TOKEN if not given.
        root_certificates: PEM, to trust instead of the usual ones for an https URL. If not given, the file that
            CHANGEGRPC_CA names.
        """
        if root_certificates is None and (authority := os.environ.get("CHANGEGRPC_CA")):
            if not os.path.isfile(authority):
                raise InvalidInput(f"CHANGEGRPC_CA names '{authority}', which is not a file.")
            root_certificates = Path(authority).read_bytes()
        token = environment_token() if token is None else token
        self._transport = GrpcTransport(normalize_url(url), token, root_certificates)

    def __enter__(self: _Client) -> _Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._transport.close()

    def capabilities(self) -> GetCapabilitiesResponse:
        """The server's version and what it can do."""
        try:
            return cast(GetCapabilitiesResponse, self._transport.call("ServerService/GetCapabilities", {}))
        except ServerUnavailable as failure:
            raise ServerUnavailable(f"No ChangeGrpc server answers at {self._transport.url}. Start one with "
                                    "'changegrpc serve', or check the address and its certificate.") from failure

    def start(self, operation: str, values: Mapping[str, Any], progress: Optional[OnProgress] = None,
              warning: Optional[OnWarning] = None, first_look: Optional[Callable[[bytes], object]] = None) -> Job[Any]:
        """Uploads the inputs and starts an operation by its name, with values by parameter name.

        first_look: While you wait for a large `detect`, it is given a coarse map as the bytes of a GeoTIFF.
        """
        declared, observer = _declared(operation, values), _Callbacks(progress, warning)
        observer.first_look = first_look

        # A server that is not there at the start is a mistake to report at once, not an outage to wait out.
        self.capabilities()
        with tempfile.TemporaryDirectory(prefix="changegrpc-") as scratch:
            return Job.start(self._transport, declared, values, _preparer(values, observer, Path(scratch)), observer)

    def review(self, before: Source, after: Source, *, answers: Source, progress: Optional[OnProgress] = None,
               warning: Optional[OnWarning] = None, **options: Any) -> Review:
        """Starts a review of a pair, or goes on with one. It needs GDAL's Python bindings.

        answers: The GeoPackage that each answer is saved in. Give it to `detect` for the whole result.
        options: Those of `detect` that make the first map.
        """
        if not importlib.util.find_spec("osgeo"):
            raise InvalidInput("A review needs GDAL's Python bindings. Without them, use detect with questions.")
        from .core.review import Review
        values, observer = {"before": before, "after": after, **options}, _Callbacks(progress, warning)
        _declared("detect", values)
        self.capabilities()
        return Review(self._transport, values, functools.partial(_preparer, values, observer), Path(answers), observer)

    def run(self, operation: str, values: Mapping[str, Any], out: Folder, overwrite: bool = False,
            progress: Optional[OnProgress] = None, warning: Optional[OnWarning] = None) -> Result[Any]:
        """Runs an operation by its name, and leaves the same files in a folder as the command line would."""
        folder = OutputFolder(Path(out).absolute(), _declared(operation, values), values, overwrite)
        job = self.start(operation, values, progress, warning)
        return Result(job.wait(), folder.save(job), job.warnings)

    def ask(self, operation: str, values: Mapping[str, Any], out: Optional[Folder] = None, overwrite: bool = False,
            progress: Optional[OnProgress] = None, warning: Optional[OnWarning] = None) -> Result[Any]:
        """The same for an operation whose summary is its answer. Its files are saved only if a folder is given."""
        if out is not None:
            return self.run(operation, values, out, overwrite, progress, warning)
        job = self.start(operation, values, progress, warning)
        return Result(job.wait(), {}, job.warnings)

    def jobs(self) -> list[JobInfo]:
        """Your jobs on the server, from the newest."""
        return list(self._transport.call("JobService/ListJobs", {}).jobs)

    def job(self, job_id: str, progress: Optional[OnProgress] = None, warning: Optional[OnWarning] = None) -> Job[Any]:
        """Takes up one of your jobs, from its first event."""
        operation = self._transport.call("JobService/GetJob", {"job_id": job_id}).job.operation
        return Job(self._transport, _declared(operation, {}), {}, _Callbacks(progress, warning), job_id)

    def fetch(self, job_id: str, out: Folder, overwrite: bool = False) -> Result[Any]:
        """Waits for one of your jobs to end, and saves its files in a folder."""
        job = self.job(job_id)
        folder = OutputFolder(Path(out).absolute(), job.operation, {}, overwrite)
        return Result(job.wait(), folder.save(job), job.warnings)


def _preparer(values: Mapping[str, Any], observer: Observer, scratch: Path) -> Prepare:
    @functools.cache
    def portable(source: str, kinds: tuple[str, ...], is_series: bool = False) -> Path:
        copy = scratch / uuid.uuid4().hex
        if kinds != ("raster",):
            return prepare_input(source, kinds, copy, observer)
        area = os.fspath(values.get("area") or "")
        sent = portable(area, ("raster", "vector")) if os.path.exists(area) else None
        return prepare_image(source, sent, copy, observer, is_series)

    return lambda parameter, source: (portable(os.fspath(source), tuple(parameter.accepts), parameter.dated),
                                      dated_name(os.fspath(source)) if parameter.dated else Path(source).name)


def _declared(operation: str, values: Mapping[str, Any]) -> Operation:
    if operation not in OPERATIONS:
        raise InvalidInput(f"There is no operation '{operation}'. There are: {', '.join(OPERATIONS)}.")
    for name in values.keys() - {parameter.name for parameter in OPERATIONS[operation].parameters}:
        raise InvalidInput(f"{operation} has no parameter '{name}'.")
    return OPERATIONS[operation]
