#!/bin/bash
# Makes the files beside it, apart from `tones.*`, with FFmpeg and flac 1.4 or later.
set -euo pipefail
cd "$(dirname "$0")"

# The source, then the options and the file.
encode() {
    ffmpeg -v error -y -f lavfi -i "aevalsrc=$1" -fflags +bitexact "${@:2}"
}

chirps() {
    encode "sin(2000*t+9000*t*t)/2|sin(2000*t+20000*t*t)/2:d=0.05:s=$1" -af "atrim=end_sample=$(($1 / 20))" "${@:2}"
}

chirps 8000 -c:a adpcm_ima_wav -block_size 256 ima.wav
chirps 8000 -c:a adpcm_ms -block_size 256 ms.wav
chirps 8000 -c:a adpcm_ima_qt ima.aifc
chirps 8000 -sample_fmt s16 -frame_size 192 -metadata_header_padding 0 short.flac
chirps 8000 -sample_fmt s16 -c:a flac flac.oga
chirps 16000 -b:a 48k -metadata LOOPSTART=100 -metadata LOOPLENGTH=200 short.mp3
chirps 16000 -b:a 64k short.mp2
chirps 22050 -c:a libvorbis -page_duration 10000 short.ogg
chirps 48000 -c:a libopus -frame_duration 10 -page_duration 10000 short.opus

chirps 8000 -c:a pcm_s32le -f s32le - | flac -sf --force-raw-format --endian=little --sign=signed --channels=2 --bps=32 \
    --sample-rate=8000 --input-size=3200 --blocksize=64 --mid-side --no-padding --no-seektable -o wide.flac -

# A sustain loop from a marker at frame 100 to one at 300, after the samples. Players pass over the stale size.
chirps 8000 -c:a pcm_s8 marked.aiff
printf 'MARK\0\0\0\x14\0\2\0\1\0\0\0\x64\2in\0\0\2\0\0\1\x2c\0\0' >>marked.aiff
printf 'INST\0\0\0\x14\x3c\0\0\x7f\1\x7f\0\0\0\1\0\1\0\2\0\0\0\0\0\0' >>marked.aiff

pitches="sin(2*PI*300*t)/2|sin(2*PI*500*t)/2|sin(2*PI*700*t)/2|sin(2*PI*100*t)/2|sin(2*PI*900*t)/2|sin(2*PI*1100*t)/2"
encode "$pitches:d=0.1:s=48000:c=5.1" -af atrim=end_sample=4800 -c:a libopus -b:a 192k surround.opus
encode "$pitches:d=0.1:s=22050:c=5.1" -af atrim=end_sample=2205 -c:a libvorbis surround.ogg
