"""Bidirectional labelling on ng-routes, for cases of hauls alone, which need no states."""
