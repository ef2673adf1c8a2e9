"""From rows of counts to clean days and each recorder's AADT."""
