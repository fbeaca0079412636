//! Enumerations whose variants have the toolkit's numbers and names.

/// Declares an enumeration. Each variant has its number and then its names in the manuals. Any
/// other number gives the error that follows `else`.
macro_rules! numbered {
    (
        $(#[$meta:meta])*
        $name:ident else $code:ident($reason:literal) {
            $($(#[$variant_meta:meta])* $variant:ident = $number:literal $($alias:literal)*,)*
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u32)]
        pub enum $name {
            $($(#[$variant_meta])* $(#[doc(alias = $alias)])* $variant = $number,)*
        }

        impl $name {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The toolkit's number for it.
            pub const fn raw(self) -> u32 {
                self as u32
            }

            /// The value that the toolkit's number stands for.
            #[inline]
            pub const fn from_raw(raw: u32) -> $crate::Result<Self> {
                match raw {
                    $($number => Ok(Self::$variant),)*
                    _ => Err($crate::Error::new($crate::ErrorCode::$code, $reason)),
                }
            }
        }
    };
}
