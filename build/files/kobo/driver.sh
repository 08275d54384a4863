#!/bin/sh
# Firmware 5 runs this as: driver.sh ARCHIVE STAGE PRODUCT
# Success would restart the reader into recovery, so it always reports failure.

if [ "$2" = stage1 ]; then
	tar -xOf "$1" root.tar | tar -xf - -C /
	sync
fi
exit 1
