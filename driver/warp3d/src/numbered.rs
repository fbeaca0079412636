//! Enums whose values are the numbers of the C API.

/// Defines one. The string ends the message for a number that is not among them.
macro_rules! numbered {
    ($(#[$meta:meta])* $name:ident, $what:literal {
        $($(#[$variant_meta:meta])* $variant:ident = $value:expr => $c_name:literal,)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u32)]
        pub enum $name {
            $(
                $(#[$variant_meta])*
                #[doc = concat!("`", $c_name, "`.")]
                #[doc(alias = $c_name)]
                $variant = $value,
            )+
        }

        impl $name {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The documented number.
            #[inline]
            pub const fn code(self) -> u32 {
                self as u32
            }
        }

        impl TryFrom<u32> for $name {
            type Error = $crate::Error;

            #[inline]
            fn try_from(code: u32) -> $crate::Result<Self> {
                $(if code == $value {
                    return Ok(Self::$variant);
                })+
                Err($crate::Error::IllegalInput(concat!("the number names no ", $what)))
            }
        }
    };
}

pub(crate) use numbered;
