"""Jobs on a Dask cluster."""

import logging
import pickle
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ..core.errors import InputError, SolverError
from . import portable

_ENGINE = __name__.removesuffix(".parallel.cluster")
_PATIENCE = 4


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client of a scheduler that has at least one worker."""
    import cloudpickle

    try:
        import distributed
    except ModuleNotFoundError as error:
        raise InputError('A scheduler needs Dask. Install it with: pip install "dask[distributed]"') from error
    cloudpickle.register_pickle_by_value(portable)
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f'No Dask scheduler answers at {address}. Start one with "dask scheduler", and give its address, such as '
            "tcp://127.0.0.1:8786."
        ) from error
    try:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError as error:
            raise InputError(
                f'The scheduler at {address} has no worker. Start one: "dask worker {address}".'
            ) from error
        yield client
    finally:
        client.close()


def answers(
    client: Any, work: Callable[[Any, Any], Any], shared: object, jobs: Mapping[int, Any]
) -> Generator[tuple[int, Any]]:
    """Each job's number and answer, as it finishes. The scheduler gives a lost worker's jobs to the others."""
    import cloudpickle
    import distributed

    # Dask tries plain pickle first, which would send the function by a name that the workers may lack.
    perform = cloudpickle.loads(cloudpickle.dumps(portable.perform))
    # As a task, and not scattered, the data go to the scheduler once and outlive any worker.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        common = client.submit(bytes, pickle.dumps((work, shared)), pure=False)
    futures = client.map(perform, [common] * len(jobs), [pickle.dumps(job) for job in jobs.values()], pure=False)
    numbers = dict(zip(futures, jobs, strict=True))
    try:
        for future, content in distributed.as_completed(futures, with_results=True, loop=client.loop):
            if not isinstance(content, bytes):
                raise SolverError("The Dask scheduler went away. Start it again; --checkpoint keeps finished jobs.")
            outcome, value = portable.unpack(content, _ENGINE)
            if outcome == "missing":
                raise InputError("A Dask worker cannot import Frontier Lab. Install it where each worker runs.")
            if outcome == "mistake":
                raise value
            yield numbers[future], value
    except distributed.KilledWorker as error:
        raise SolverError("One job ended several Dask workers, perhaps for lack of memory.") from error
