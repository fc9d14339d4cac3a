"""Getting answers from the engine: the cache, the Run button and the queue of long jobs."""
