#!/usr/bin/env python3
"""Draws the README's chart from `comparisons/run everyday --json`: chart.py REPORT... > everyday.svg"""
import json
import sys
from html import escape

HOSTS = {
    "kafka": ("Kafka Streams", "in-memory stores"),
    "flink": ("Flink", "hashmap"),
}
COLOURS = {"alder": "#2e7d4f", "rocksdb": "#d9822b", "heap": "#87929d"}
PANEL, LABEL, BAR, ROW, GAP, TOP = 440, 95, 250, 15, 11, 118


def text(x, y, words, attributes=""):
    return f'<text x="{x:.0f}" y="{y}" {attributes}>{escape(words)}</text>'


def box(x, y, width, colour):
    return f'<rect x="{x}" y="{y - 11}" width="{width:.0f}" height="12" fill="{colour}"/>'


def panel(left, title, heap_store, jobs):
    yield text(left, 76, title, 'font-size="15" font-weight="bold"')
    for column, (store, name) in enumerate(zip(COLOURS, ["Alder", "RocksDB", heap_store])):
        yield box(left + 90 * column, 96, 12, COLOURS[store])
        yield text(left + 90 * column + 17, 96, name)
    y = TOP + GAP
    for job, scores in jobs.items():
        scale = BAR / max(score["max"] for score in scores.values())
        yield text(left, y + ROW, job)
        for store, colour in COLOURS.items():
            if store not in scores:
                why = "too slow to measure" if (job, store) == ("session", "heap") else "not measured"
                yield text(left + LABEL, y, why, f'fill="{colour}"')
                y += ROW
                continue
            least, median, most = (scores[store][key] for key in ("min", "median", "max"))
            start = left + LABEL
            yield box(start, y, median * scale, colour)
            yield f'<path d="M{start + least * scale:.0f} {y - 5}H{start + most * scale:.0f}" stroke="#1f2a24"/>'
            yield text(start + most * scale + 6, y, f"{median / 1000:,.0f}k")
            y += ROW
        y += GAP


def throughputs(report):
    for figure in report["figures"]:
        group = figure["group"]
        if group in HOSTS:  # A report of one job names it only in its settings.
            group = next(name for name in report["settings"] if name.startswith(group + " "))
        host, _, job = group.partition(" ")
        if figure["name"] == "throughput" and job != "jobs":
            yield host, job, {score["peer"]: score for score in figure["scores"] if score["peer"] in COLOURS}


def main():
    jobs = {host: {} for host in HOSTS}
    for path in sys.argv[1:]:
        with open(path, encoding="utf-8") as file:
            for host, job, scores in throughputs(json.load(file)):
                jobs[host][job] = scores
    if not all(jobs.values()):
        sys.exit("Give reports that hold the everyday jobs of both hosts. " + __doc__)
    width = PANEL * len(HOSTS) + 20
    height = TOP + GAP + max(map(len, jobs.values())) * (len(COLOURS) * ROW + GAP)
    print(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}"'
          ' font-family="sans-serif" font-size="12" fill="#1f2a24">')
    print(f'<rect width="{width}" height="{height}" fill="#fff"/>')
    print(text(16, 26, "Events per second of everyday jobs, at the hosts' default settings",
               'font-size="17" font-weight="bold"'))
    print(text(16, 46, "Longer is faster, and each job has its own scale."
               " A bar is the median round; its line runs from the slowest round to the fastest."))
    for column, (host, (title, heap_store)) in enumerate(HOSTS.items()):
        print(*panel(16 + PANEL * column, title, heap_store, jobs[host]), sep="\n")
    print("</svg>")


main()
