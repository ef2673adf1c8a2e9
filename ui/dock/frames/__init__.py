"""The dock's Frames tab: timed sequences of photos, and the traffic studies made from them."""
