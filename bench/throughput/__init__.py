"""The peers of bench/bench_throughput.py."""
