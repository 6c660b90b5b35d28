//! The Pico's own USB port, as a CDC serial port. It is polled, so no interrupt can stretch a timed wait.

use cortex_m::singleton;
use lcd_rig_core::usb::{PRODUCT_ID, SERIAL_PREFIX, VENDOR_ID};
use rp2040_hal::usb::UsbBus;
use usb_device::bus::UsbBusAllocator;
use usb_device::prelude::{StringDescriptors, UsbDevice, UsbDeviceBuilder, UsbDeviceState, UsbVidPid};
use usbd_serial::{SerialPort, USB_CLASS_CDC};

use crate::link::{Link, REPLY_ROOM};

const SERIAL_LENGTH: usize = SERIAL_PREFIX.len() + 16;

pub struct Usb {
    device: UsbDevice<'static, UsbBus>,
    port: SerialPort<'static, UsbBus, &'static mut [u8], &'static mut [u8]>,
}

fn serial_number(flash_id: u64) -> Option<&'static str> {
    let text = singleton!(: [u8; SERIAL_LENGTH] = [0; SERIAL_LENGTH])?;
    let digits = (0..16).rev().map(|place| b"0123456789ABCDEF"[(flash_id >> (4 * place)) as usize & 0xF]);
    text.iter_mut().zip(SERIAL_PREFIX.bytes().chain(digits)).for_each(|(slot, byte)| *slot = byte);
    core::str::from_utf8(text).ok()
}

impl Usb {
    /// `None` if it has been started before.
    #[inline(never)]
    pub(crate) fn start(bus: UsbBus, flash_id: u64) -> Option<&'static mut Self> {
        let bus = &*singleton!(: UsbBusAllocator<UsbBus> = UsbBusAllocator::new(bus))?;
        let (requests, replies) =
            (singleton!(: [u8; 128] = [0; 128])?, singleton!(: [u8; REPLY_ROOM] = [0; REPLY_ROOM])?);
        let port = SerialPort::new_with_store(bus, &mut requests[..], &mut replies[..]);
        let names = StringDescriptors::default()
            .manufacturer("lcd-rig")
            .product("lcd-rig")
            .serial_number(serial_number(flash_id)?);
        let builder =
            UsbDeviceBuilder::new(bus, UsbVidPid(VENDOR_ID, PRODUCT_ID)).device_class(USB_CLASS_CDC);
        // The Pico, a module and a backlight.
        let device = builder.strings(&[names]).ok()?.max_packet_size_0(64).ok()?.max_power(250).ok()?.build();
        singleton!(: Usb = Usb { device, port })
    }

    /// Answers the computer, and returns whether it has configured the port.
    #[inline(never)]
    fn serve(&mut self) -> bool {
        self.device.poll(&mut [&mut self.port]);
        self.device.state() == UsbDeviceState::Configured
    }
}

impl Link for &mut Usb {
    fn read(&mut self, buffer: &mut [u8]) -> usize {
        if !self.serve() {
            return 0;
        }
        // The HAL can miss that a packet has gone, and the rest of a reply would then wait for ever.
        let _ = self.port.flush();
        self.port.read(buffer).unwrap_or(0)
    }

    fn write(&mut self, bytes: &[u8]) -> usize {
        if self.serve() { self.port.write(bytes).unwrap_or(0) } else { 0 }
    }
}
