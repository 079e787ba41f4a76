"""The workloads that the benchmark times, each in a process of its own, and the peers."""
