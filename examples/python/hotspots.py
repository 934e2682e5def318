"""Uploads a pair and prints its hot spots as they are streamed: python hotspots.py URL BEFORE AFTER"""
import sys

from changegrpc import Client

url, before, after = sys.argv[1:]
with Client(url) as client:
    job = client.start_detect(before, after)
    for hotspot in job.results():
        print(f"Hot spot {hotspot.rank}: {hotspot.changed_area:.2f} {hotspot.area_unit} changed")
    print(job.wait().headline)
