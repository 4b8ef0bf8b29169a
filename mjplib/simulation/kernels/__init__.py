"""The text from which a model's kernel is assembled. These files are read, not imported.

A kernel is ``walk.py``, then one construction (``direct.py``, ``uniformised.py`` or
``time_change.py``), then the model's rates. ``assembled.pyi`` declares what the parts give each
other, so that each can be type-checked alone.
"""
