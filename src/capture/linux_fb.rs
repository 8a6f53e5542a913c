//! The kernel's framebuffer interface. The names and numbers are those of linux/fb.h.

use std::ffi::c_ulong;

use bytemuck::{Pod, Zeroable};

pub const FB_MAJOR: u32 = 29;

pub const FBIOGET_VSCREENINFO: u32 = 0x4600;
pub const FBIOPUT_VSCREENINFO: u32 = 0x4601;
pub const FBIOGET_FSCREENINFO: u32 = 0x4602;
pub const FBIOGETCMAP: u32 = 0x4604;
pub const FBIOPUTCMAP: u32 = 0x4605;
pub const FBIOPAN_DISPLAY: u32 = 0x4606;
pub const FBIOBLANK: u32 = 0x4611;
pub const FBIO_WAITFORVSYNC: u32 = 0x4004_4620;

pub const TYPE_PACKED_PIXELS: u32 = 0;
pub const VISUAL_MONO01: u32 = 0;
pub const VISUAL_MONO10: u32 = 1;
pub const VISUAL_TRUECOLOR: u32 = 2;
pub const VISUAL_DIRECTCOLOR: u32 = 4;
pub const VISUAL_FOURCC: u32 = 6;
pub const NONSTD_REV_PIX_IN_B: u32 = 2;
pub const ACTIVATE_MASK: u32 = 15;
pub const ACTIVATE_NOW: u32 = 0;
pub const ACTIVATE_VBL: u32 = 16;
pub const VMODE_YWRAP: u32 = 256;
pub const BLANK_POWERDOWN: u32 = 4;

/// What drivers give for a size in millimetres that they do not know.
pub const SIZE_UNKNOWN: u32 = u32::MAX;

/// `struct fb_var_screeninfo`.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct VarScreenInfo {
    pub xres: u32,
    pub yres: u32,
    pub xres_virtual: u32,
    pub yres_virtual: u32,
    pub xoffset: u32,
    pub yoffset: u32,
    pub bits_per_pixel: u32,
    pub grayscale: u32,
    pub red: Bitfield,
    pub green: Bitfield,
    pub blue: Bitfield,
    pub transp: Bitfield,
    pub nonstd: u32,
    pub activate: u32,
    pub height_mm: u32,
    pub width_mm: u32,
    pub accel_flags: u32,
    /// The time of one pixel, in picoseconds.
    pub pixclock: u32,
    /// From `left_margin` to `sync`.
    pub timings: [u32; 7],
    pub vmode: u32,
    pub rotate: u32,
    pub colorspace: u32,
    pub reserved: [u32; 4],
}

// The request's number carries no size, so the kernel writes its forty fields whatever we declare.
const _: () = assert!(size_of::<VarScreenInfo>() == size_of::<[u32; 40]>());

/// `struct fb_bitfield`.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Bitfield {
    pub offset: u32,
    pub length: u32,
    pub msb_right: u32,
}

impl Bitfield {
    pub fn of_mask(mask: u32) -> Self {
        Self {
            offset: mask.trailing_zeros(),
            length: mask.count_ones(),
            msb_right: 0,
        }
    }

    pub fn mask(&self) -> u32 {
        let ones = (1_u64 << self.length.min(u32::BITS)) - 1;
        ones.checked_shl(self.offset).unwrap_or(0) as u32
    }
}

/// `struct fb_fix_screeninfo`.
#[repr(C)]
#[derive(Default)]
pub struct FixScreenInfo {
    pub id: [u8; 16],
    pub smem_start: c_ulong,
    pub smem_len: u32,
    pub type_: u32,
    pub type_aux: u32,
    pub visual: u32,
    pub xpanstep: u16,
    pub ypanstep: u16,
    pub ywrapstep: u16,
    pub line_length: u32,
    pub mmio_start: c_ulong,
    pub mmio_len: u32,
    pub accel: u32,
    pub capabilities: u16,
    pub reserved: [u16; 2],
}

/// `struct fb_cmap`.
#[repr(C)]
pub struct ColorMap {
    pub start: u32,
    pub len: u32,
    pub red: *mut u16,
    pub green: *mut u16,
    pub blue: *mut u16,
    pub transp: *mut u16,
}
