//! Broadcom's T-tiling, at 16 and 32 bits a pixel. Widths here are in bytes, and heights in rows.
//!
//! A buffer is made of 4 KiB tiles, a tile of four quarters, and a quarter of 4×4 blocks. The rows
//! of tiles snake to and fro, and the quarters follow the snake:
//!
//! ```text
//!  tile 0  tile 1
//! | 0  3  | 0  3  |   left to right
//! | 1  2  | 1  2  |
//!  tile 3  tile 2
//! | 2  1  | 2  1  |   right to left
//! | 3  0  | 3  0  |
//! ```
//!
//! The blocks of a quarter, and the bytes of a block, are in reading order.

const BLOCK_WIDTH: usize = 16;
const BLOCK_HEIGHT: usize = 4;
const BLOCK_BYTES: usize = BLOCK_WIDTH * BLOCK_HEIGHT;

const BLOCKS_PER_SIDE: usize = 4;
const QUARTER_WIDTH: usize = BLOCKS_PER_SIDE * BLOCK_WIDTH;
const QUARTER_HEIGHT: usize = BLOCKS_PER_SIDE * BLOCK_HEIGHT;
const QUARTER_BYTES: usize = QUARTER_WIDTH * QUARTER_HEIGHT;

const TILE_WIDTH: usize = 2 * QUARTER_WIDTH;
pub const TILE_HEIGHT: usize = 2 * QUARTER_HEIGHT;
const TILE_BYTES: usize = TILE_WIDTH * TILE_HEIGHT;

const QUARTERS_LEFT_TO_RIGHT: [[usize; 2]; 2] = [[0, 3], [1, 2]];
const QUARTERS_RIGHT_TO_LEFT: [[usize; 2]; 2] = [[2, 1], [3, 0]];

/// Where byte `x` of row `y` is, in a buffer whose rows have `pitch` bytes.
pub fn offset(pitch: usize, x: usize, y: usize) -> u64 {
    let tiles_across = pitch / TILE_WIDTH;
    let tile_row = y / TILE_HEIGHT;
    let is_right_to_left = tile_row % 2 == 1;

    let place_in_row = if is_right_to_left {
        tiles_across.saturating_sub(1 + x / TILE_WIDTH)
    } else {
        x / TILE_WIDTH
    };
    let tile = tile_row * tiles_across + place_in_row;

    let quarters = if is_right_to_left {
        &QUARTERS_RIGHT_TO_LEFT
    } else {
        &QUARTERS_LEFT_TO_RIGHT
    };
    let quarter = quarters[(y % TILE_HEIGHT) / QUARTER_HEIGHT][(x % TILE_WIDTH) / QUARTER_WIDTH];

    let block_row = (y % QUARTER_HEIGHT) / BLOCK_HEIGHT;
    let block_column = (x % QUARTER_WIDTH) / BLOCK_WIDTH;
    let block = block_row * BLOCKS_PER_SIDE + block_column;

    let byte = (y % BLOCK_HEIGHT) * BLOCK_WIDTH + x % BLOCK_WIDTH;
    (tile * TILE_BYTES + quarter * QUARTER_BYTES + block * BLOCK_BYTES + byte) as u64
}

/// How many bytes of a row, from byte `x` on, lie next to each other in memory.
pub fn contiguous_bytes(x: usize) -> usize {
    BLOCK_WIDTH - x % BLOCK_WIDTH
}
