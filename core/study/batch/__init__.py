"""One set of settings over many recordings, and the state of a folder of them."""
