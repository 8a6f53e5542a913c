#!/bin/sh
# Makes fonts/sans.ttf and fonts/bold.ttf from DejaVu Sans 2.37, with its hints.
# Needs Debian's fonts-dejavu-core, and pyftsubset from fonttools.
set -eu
cd "$(dirname "$0")/../fonts"

latin=20-7e,a0-24f,1e00-1eff
greek=370-3ff
cyrillic=400-52f
signs=2007,2009,2010-2027,202f-203a,2070-208e,20a0-20bf,2103,2109,2116,2122,2126,2212,221a,221e,2248,2260,2264,2265

# subset FROM TO
subset() {
    pyftsubset "/usr/share/fonts/truetype/dejavu/$1" --output-file="$2" \
        --unicodes="$latin,$greek,$cyrillic,$signs" \
        --layout-features= --drop-tables+=GDEF,GPOS,GSUB,MATH,kern,FFTM
}

subset DejaVuSans.ttf sans.ttf
subset DejaVuSans-Bold.ttf bold.ttf
