//! The framebuffer's ioctls, answered as the kernel's fb_chrdev.c and a simple driver would.

use bytemuck::{Zeroable, bytes_of, bytes_of_mut};
use nix::errno::Errno;

use super::abi::put;
use super::caller::Caller;
use super::device::{DRIVER_NAME, Device, Mode, PAGES, PixelFormat, View};
use super::listener::Answer;
use crate::capture::linux_fb::*;

/// The colour map has as many entries as a kernel driver's usually has.
const COLOR_MAP_LEN: u32 = 256;

pub fn answer(
    device: &Device,
    caller: &Caller,
    request: u32,
    argument: u64,
) -> nix::Result<Answer> {
    let fill = |bytes: &[u8]| Answer::Fill {
        address: argument,
        bytes: bytes.to_vec(),
    };

    match request {
        FBIOGET_FSCREENINFO => Ok(fill(&fixed_info(device.mode, caller.abi.word))),
        FBIOGET_VSCREENINFO => Ok(fill(bytes_of(&variable_info(device.mode, *device.view())))),
        FBIOPUT_VSCREENINFO => {
            let granted = set_mode(device, &read_variable_info(caller, argument)?);
            Ok(fill(bytes_of(&granted)))
        }
        FBIOPAN_DISPLAY => pan(device, &read_variable_info(caller, argument)?),

        FBIO_WAITFORVSYNC => match caller.read_u32(argument)? {
            0 => Ok(Answer::AwaitVsync),
            _other_output => Err(Errno::ENODEV),
        },
        FBIOBLANK => blank(device, argument),

        FBIOGETCMAP => get_color_map(caller, argument),
        // No format uses the colour map, so a new map is ignored.
        FBIOPUTCMAP => CallersColorMap::read(caller, argument).map(|_| Answer::Done),

        _ => Err(Errno::ENOTTY),
    }
}

/// Builds `struct fb_fix_screeninfo`. It holds two `long`s, so its layout depends on the caller's
/// word size.
fn fixed_info(mode: Mode, word: usize) -> Vec<u8> {
    let len = if word == 8 { 80 } else { 68 };
    let smem_len = 16 + word;
    let visual = smem_len + 12;
    let ypanstep = smem_len + 18;
    let line_length = smem_len + 24;

    let kind_of_color = match mode.format {
        PixelFormat::Mono => VISUAL_MONO10,
        PixelFormat::Xrgb8888 | PixelFormat::Rgb565 => VISUAL_TRUECOLOR,
    };

    let mut info = DRIVER_NAME.as_bytes().to_vec();
    info.resize(len, 0);

    put(&mut info, smem_len, mode.memory_len());
    put(&mut info, visual, kind_of_color);
    put(&mut info, ypanstep, 1);
    put(&mut info, line_length, mode.stride());
    info
}

fn variable_info(mode: Mode, view: View) -> VarScreenInfo {
    let [red, green, blue] = mode.format.masks().map(Bitfield::of_mask);

    // With no margins, programs work the refresh rate out from the time of a pixel alone.
    let picoseconds = mode.refresh_period().as_secs_f64() * 1e12;
    let pixclock = picoseconds / f64::from(mode.width * mode.height);

    VarScreenInfo {
        xres: mode.width,
        yres: mode.height,
        xres_virtual: mode.width,
        yres_virtual: view.virtual_height,
        yoffset: view.top,
        bits_per_pixel: mode.format.bits(),
        red,
        green,
        blue,
        height_mm: SIZE_UNKNOWN,
        width_mm: SIZE_UNKNOWN,
        pixclock: pixclock as u32,
        ..Zeroable::zeroed()
    }
}

fn read_variable_info(caller: &Caller, address: u64) -> nix::Result<VarScreenInfo> {
    let mut info = VarScreenInfo::zeroed();
    caller.read(address, bytes_of_mut(&mut info))?;
    Ok(info)
}

/// Sets the supported mode that is nearest to `wanted`, and returns that mode.
fn set_mode(device: &Device, wanted: &VarScreenInfo) -> VarScreenInfo {
    let height = device.mode.height;
    let mut view = device.view();

    let mut granted = *view;
    granted.virtual_height = wanted.yres_virtual.clamp(height, PAGES * height);
    granted.top = wanted.yoffset.min(granted.virtual_height - height);

    // A program may only be asking what it would get.
    if wanted.activate & ACTIVATE_MASK == ACTIVATE_NOW {
        *view = granted;
    }

    VarScreenInfo {
        activate: wanted.activate,
        ..variable_info(device.mode, granted)
    }
}

fn pan(device: &Device, wanted: &VarScreenInfo) -> nix::Result<Answer> {
    let mut view = device.view();

    let lowest_top = view.virtual_height - device.mode.height;
    let wraps = wanted.yoffset > 0 && wanted.vmode & VMODE_YWRAP != 0;
    if wanted.xoffset != 0 || wanted.yoffset > lowest_top || wraps {
        return Err(Errno::EINVAL);
    }

    view.top = wanted.yoffset;
    if wanted.activate & ACTIVATE_VBL != 0 {
        Ok(Answer::AwaitVsync)
    } else {
        Ok(Answer::Done)
    }
}

fn blank(device: &Device, level: u64) -> nix::Result<Answer> {
    // Programs pass an int, and the upper half of its register may hold anything.
    let level = level as u32;
    if level > BLANK_POWERDOWN {
        return Err(Errno::EINVAL);
    }

    device.view().blanking = level;
    Ok(Answer::Done)
}

/// `struct fb_cmap`, with pointers into the caller's memory.
struct CallersColorMap {
    entries: std::ops::Range<u32>,
    /// Red, green and blue.
    arrays: [u64; 3],
}

impl CallersColorMap {
    fn read(caller: &Caller, address: u64) -> nix::Result<Self> {
        let start = caller.read_u32(address)?;
        let len = caller.read_u32(address + 4)?;

        let word = caller.abi.word;
        let mut arrays = [0; 3];
        for (index, array) in arrays.iter_mut().enumerate() {
            let pointer = address + (8 + index * word) as u64;
            caller.read(pointer, &mut bytes_of_mut(array)[..word])?;
        }

        if start >= COLOR_MAP_LEN || len == 0 {
            return Err(Errno::EINVAL);
        }
        let entries = start..start.saturating_add(len).min(COLOR_MAP_LEN);
        Ok(Self { entries, arrays })
    }
}

/// Answers with a linear colour map, which changes no colour.
fn get_color_map(caller: &Caller, address: u64) -> nix::Result<Answer> {
    let map = CallersColorMap::read(caller, address)?;
    let ramp: Vec<u8> = map.entries.flat_map(|level| [level as u8; 2]).collect();

    for array in map.arrays {
        caller.write(array, &ramp)?;
    }
    Ok(Answer::Done)
}
