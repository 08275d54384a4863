#!/bin/sh
# Name: readersync: Sync now
# Author: readersync

exec sh /mnt/us/extensions/readersync/control.sh sync
