"""Calls one function in a process of its own, and prints its seconds and its result as JSON."""

import gc
import json
import sys
import time
from importlib import import_module

import django

if __name__ == "__main__":
    django.setup()
    function = getattr(import_module(sys.argv[1]), sys.argv[2])
    gc.freeze()  # as a worker does
    began = time.perf_counter()
    value = function(*json.loads(sys.argv[3]))
    print(json.dumps([time.perf_counter() - began, value]))
