"""Speed benchmarks and checks against peers. `make bench` and `make validate` run them."""
