"""The menus' entries, declared as data: a module for each menu or group of entries."""
