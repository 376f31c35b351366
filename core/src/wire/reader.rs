//! Reads requests and edits, which are in postcard's encoding.
//!
//! postcard's own reader has an error path after every field, and so takes 2 KiB more flash. This one notes bad input,
//! reads on with zeros, and fails once at the end.

use postcard::Error;
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, IntoDeserializer, SeqAccess, VariantAccess,
    Visitor,
};

/// In a varint's byte, the bit that says that more follow, and the number of bits below it.
const MORE: u8 = 0x80;
const DIGIT_BITS: u32 = 7;

/// Reads a value from the start of `bytes`, and returns it with the rest.
pub(super) fn take<T: DeserializeOwned>(bytes: &[u8]) -> Option<(T, &[u8])> {
    let mut reader = Reader { rest: bytes, is_bad: false };
    let value = T::deserialize(&mut reader).ok()?;
    (!reader.is_bad).then_some((value, reader.rest))
}

struct Reader<'a> {
    rest: &'a [u8],
    is_bad: bool,
}

impl Reader<'_> {
    #[inline(never)]
    fn byte(&mut self) -> u8 {
        let byte = self.rest.split_off_first().copied();
        self.is_bad |= byte.is_none();
        byte.unwrap_or(0)
    }

    #[inline(never)]
    fn flag(&mut self) -> bool {
        let byte = self.byte();
        self.is_bad |= byte > 1;
        byte == 1
    }

    /// It must fit `bits`.
    #[inline(never)]
    fn varint(&mut self, bits: u32) -> u64 {
        let (mut value, mut shift) = (0, 0);
        loop {
            let byte = self.byte();
            value |= u64::from(byte & !MORE) << shift;
            let is_last = bits - shift <= DIGIT_BITS;
            self.is_bad |= is_last && byte >> (bits - shift) != 0;
            if is_last || byte & MORE == 0 {
                return value;
            }
            shift += DIGIT_BITS;
        }
    }
}

macro_rules! scalars {
    ($($method:ident: $visit:ident($read:expr);)*) => {$(
        #[inline(always)]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            visitor.$visit($read(self))
        }
    )*};
}

impl<'de> Deserializer<'de> for &mut Reader<'_> {
    type Error = Error;

    scalars! {
        deserialize_bool: visit_bool(Reader::flag);
        deserialize_u8: visit_u8(Reader::byte);
        deserialize_u16: visit_u16(|reader| Reader::varint(reader, u16::BITS) as u16);
        deserialize_u32: visit_u32(|reader| Reader::varint(reader, u32::BITS) as u32);
        deserialize_u64: visit_u64(|reader| Reader::varint(reader, u64::BITS));
    }

    #[inline(always)]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.flag() { visitor.visit_some(self) } else { visitor.visit_none() }
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        visitor.visit_seq(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        visitor.visit_enum(self)
    }

    /// No request has any other type.
    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(Error::WontImplement)
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 f32 f64 char str string bytes byte_buf unit unit_struct newtype_struct seq tuple tuple_struct
        map identifier ignored_any
    }
}

/// A struct asks for just the fields that it has.
impl<'de> SeqAccess<'de> for Reader<'_> {
    type Error = Error;

    #[inline(always)]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Error> {
        seed.deserialize(self).map(Some)
    }
}

impl<'de> EnumAccess<'de> for &mut Reader<'_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Error> {
        let number = self.varint(u32::BITS) as u32;
        Ok((seed.deserialize(number.into_deserializer())?, self))
    }
}

impl<'de> VariantAccess<'de> for &mut Reader<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_seq(self)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        visitor.visit_seq(self)
    }
}

#[cfg(test)]
mod tests {
    use serde::Serialize;

    use super::*;
    use crate::random::Random;
    use crate::wire::Edit;
    use crate::wire::message::Request;

    /// Says whether the bytes are valid.
    fn agrees<T: DeserializeOwned + Serialize>(bytes: &[u8]) -> bool {
        let plain = |(value, rest): (T, &[u8])| {
            let mut encoded = [0; 64];
            postcard::to_slice(&value, &mut encoded).unwrap();
            (encoded, rest.len())
        };
        let expected = postcard::take_from_bytes(bytes).ok().map(plain);
        assert_eq!(take(bytes).map(plain), expected, "{bytes:?}");
        expected.is_some()
    }

    #[test]
    fn it_reads_and_refuses_what_postcard_does() {
        let (random, mut valid) = (&mut Random::new(1), 0);
        // Those around the limits of each type's last byte, and enough with `MORE` to get there.
        let telling = [0, 0, 1, 1, 2, 3, 4, 15, 16, 0x7f, 0x80, 0x81, 0xff];
        for round in 0..200_000 {
            let mut bytes: [u8; 24] = core::array::from_fn(|_| telling[random.below(telling.len())]);
            bytes[0] = random.below(24) as u8;
            if round % 4 == 0 {
                bytes[3..][..random.below(12)].fill(0xff);
            }
            let bytes = &bytes[..random.below(25)];
            valid += usize::from(agrees::<Edit>(bytes)) + usize::from(agrees::<Request>(bytes));
        }
        assert!((50_000..350_000).contains(&valid), "{valid}");
    }
}
