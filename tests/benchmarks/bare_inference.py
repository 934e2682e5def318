"""Runs an ONNX network on zeros, through the C API of the library that ChangeGrpc ships, and does nothing else.

bare_inference.py LIBRARY NETWORK BANDS SIDE WINDOWS CALLERS prints the seconds and the processor seconds that the
calls took. The cores are shared out among the callers. Starting, loading the network and a first call of each caller
are not counted.
"""
import ctypes
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

# The places of functions in the OrtApi structure, which never change.
CREATE_ENV, CREATE_SESSION, RUN, CREATE_OPTIONS, SET_THREADS, CREATE_TENSOR, CREATE_MEMORY, RELEASE_VALUE = (
    3, 7, 9, 10, 24, 49, 69, 96)
Pointer = ctypes.c_void_p


class Runtime:
    def __init__(self, library):
        os.environ["ORT_DISABLE_TELEMETRY"] = "1"
        base = ctypes.CDLL(library).OrtGetApiBase
        base.restype = ctypes.POINTER(ctypes.CFUNCTYPE(ctypes.POINTER(Pointer), ctypes.c_uint32))
        self.functions = base()[0](14)

    def call(self, place, *arguments):
        """Gives the status, which is None if all went well."""
        return ctypes.CFUNCTYPE(Pointer, *[Pointer] * len(arguments))(self.functions[place])(*arguments)

    def make(self, place, *arguments):
        made = Pointer()
        if self.call(place, *arguments, ctypes.byref(made)):
            raise SystemExit(f"Function {place} of ONNX Runtime failed.")
        return made


def main(library, network, *counts):
    bands, side, windows, callers = map(int, counts)
    runtime = Runtime(library)
    environment, options = runtime.make(CREATE_ENV, 3, b"bare"), runtime.make(CREATE_OPTIONS)
    runtime.call(SET_THREADS, options, os.cpu_count() // callers)
    session = runtime.make(CREATE_SESSION, environment, network.encode(), options)
    pixels, memory = np.zeros((1, bands, side, side), "float32"), runtime.make(CREATE_MEMORY, 0, 0)
    date = runtime.make(CREATE_TENSOR, memory, pixels.ctypes.data, pixels.nbytes, pixels.ctypes.shape, 4, 1)
    inputs, names = (Pointer * 2)(date, date), (ctypes.c_char_p * 2)(b"before", b"after")
    wanted = (ctypes.c_char_p * 1)(b"change")

    def infer(_):
        runtime.call(RELEASE_VALUE, runtime.make(RUN, session, None, names, inputs, 2, wanted, 1))

    with ThreadPoolExecutor(callers) as threads:
        list(threads.map(infer, range(callers)))
        started, used = time.perf_counter(), time.process_time()
        list(threads.map(infer, range(windows)))
        print(time.perf_counter() - started, time.process_time() - used)


if __name__ == "__main__":
    main(*sys.argv[1:])
