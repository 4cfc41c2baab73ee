//! HVM2's 24-bit numbers, and operators as numbers.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The three types. A discriminant is the type's tag.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum NumberType {
    /// Unsigned.
    U24 = 1,
    /// Two's complement.
    I24,
    /// The top 24 bits of an `f32`.
    F24,
}

impl NumberType {
    /// Every type, in the order of their tags.
    pub const ALL: [NumberType; 3] = [NumberType::U24, NumberType::I24, NumberType::F24];

    /// The name, as in `[u24]`.
    pub fn name(self) -> &'static str {
        ["u24", "i24", "f24"][self as usize - 1]
    }
}

macro_rules! operators {
    ($($name:ident $(= $tag:literal)? => $symbol:literal,)*) => {
        /// The binary operations. A discriminant is the operator's tag.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Operator {
            $(#[doc = concat!("`", $symbol, "`")] $name $(= $tag)?,)*
        }

        impl Operator {
            /// Every operator, in the order of their tags.
            pub const ALL: [Operator; 19] = [$(Operator::$name),*];

            /// How the operator is written.
            pub fn symbol(self) -> &'static str {
                match self {
                    $(Operator::$name => $symbol,)*
                }
            }
        }
    };
}

operators! {
    Add = 4 => "+",
    Sub => "-",
    Mul => "*",
    Div => "/",
    Rem => "%",
    Eq => "=",
    Ne => "!",
    Lt => "<",
    Gt => ">",
    And => "&",
    Or => "|",
    Xor => "^",
    Shl => "<<",
    Shr => ">>",
    FlippedSub => ":-",
    FlippedDiv => ":/",
    FlippedRem => ":%",
    FlippedShl => ":<<",
    FlippedShr => ":>>",
}

impl Operator {
    /// The operator written so.
    pub fn from_symbol(symbol: &str) -> Option<Operator> {
        Operator::ALL.into_iter().find(|operator| operator.symbol() == symbol)
    }

    /// For a flipped operator, the one that it performs with its operands exchanged.
    pub fn unflipped(self) -> Option<Operator> {
        match self {
            Operator::FlippedSub => Some(Operator::Sub),
            Operator::FlippedDiv => Some(Operator::Div),
            Operator::FlippedRem => Some(Operator::Rem),
            Operator::FlippedShl => Some(Operator::Shl),
            Operator::FlippedShr => Some(Operator::Shr),
            _ => None,
        }
    }
}

/// A number taken apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// `7`, `-7` or `7.0`.
    Typed(NumberType),
    /// `[+7]`: an operator and the bits of its first operand.
    Partial(Operator),
    /// `[+]`
    Operator(Operator),
    /// `[u24]`
    Cast(NumberType),
}

/// A 24-bit payload and a 5-bit tag.
///
/// The payload is in bits 8 to 31, so that an f24 is an `f32` as it stands and integers wrap by
/// themselves. The tag is in bits 3 to 7: a [`NumberType`], an [`Operator`], or zero for a symbol,
/// whose payload is then one of those tags. Bits 0 to 2 are zero, and left to the engines.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub struct Number(u32);

/// An integer `/` or `%` met a zero divisor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DivisionByZero;

const SYMBOL: u8 = 0;
const U24_TAG: u8 = NumberType::U24 as u8;
const FIRST_OPERATOR: u8 = Operator::Add as u8;
const LAST_TAG: u8 = Operator::FlippedShr as u8;

impl Number {
    /// The payload of every NaN. Hardware differs on the bits that it gives one, and a partial
    /// operator would show them.
    pub const NAN_PAYLOAD: u32 = 0x7F_C001;

    const fn pack(tag: u8, payload: u32) -> Number {
        Number(payload << 8 | (tag as u32) << 3)
    }

    /// The low 24 bits, unsigned.
    pub const fn u24(value: u32) -> Number {
        Number::pack(NumberType::U24 as u8, value)
    }

    /// The low 24 bits, signed.
    pub const fn i24(value: i32) -> Number {
        Number::pack(NumberType::I24 as u8, value as u32)
    }

    /// The nearest f24, ties to even.
    pub fn f24(value: f32) -> Number {
        let bits = value.to_bits();
        let payload =
            if value.is_nan() { Number::NAN_PAYLOAD } else { (bits + 0x7F + (bits >> 8 & 1)) >> 8 };
        Number::pack(NumberType::F24 as u8, payload)
    }

    /// The payload read as the given type, bit for bit.
    pub fn typed(number_type: NumberType, payload: u32) -> Number {
        Number::pack(number_type as u8, payload)
    }

    /// `[+]`
    pub fn operator(operator: Operator) -> Number {
        Number::pack(SYMBOL, operator as u32)
    }

    /// `[+7]`. The operand keeps its bits and loses its type.
    pub fn partial(operator: Operator, operand: Number) -> Number {
        Number::pack(operator as u8, operand.payload())
    }

    /// `[u24]`
    pub fn cast(target: NumberType) -> Number {
        Number::pack(SYMBOL, target as u32)
    }

    /// The packed form that this type documents.
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// The 24 bits of value.
    pub fn payload(self) -> u32 {
        self.0 >> 8
    }

    /// The payload as an i24.
    pub fn as_i32(self) -> i32 {
        self.0 as i32 >> 8
    }

    /// The payload as an f24.
    pub fn as_f32(self) -> f32 {
        f32::from_bits(self.0 & !0xFF)
    }

    /// What kind of number this is.
    #[inline]
    pub fn form(self) -> Form {
        let (tag, payload) = (self.tag() as usize, self.payload() as usize);
        const FIRST: usize = FIRST_OPERATOR as usize;
        match (tag, payload) {
            (0, ..FIRST) => Form::Cast(NumberType::ALL[payload - 1]),
            (0, _) => Form::Operator(Operator::ALL[payload - FIRST]),
            (..FIRST, _) => Form::Typed(NumberType::ALL[tag - 1]),
            _ => Form::Partial(Operator::ALL[tag - FIRST]),
        }
    }

    /// The OPER rule. The order of the two numbers does not matter.
    #[inline(always)]
    pub fn operate(self, other: Number) -> Result<Number, DivisionByZero> {
        // Tags sort symbols before types before operators, which halves the cases.
        let (low, high) = if self.tag() <= other.tag() { (self, other) } else { (other, self) };
        match (low.tag(), Operator::ALL.get(high.tag().wrapping_sub(FIRST_OPERATOR) as usize)) {
            (U24_TAG, Some(&operator)) => compute(operator, NumberType::U24, high, low),
            (SYMBOL, _) if low.payload() >= FIRST_OPERATOR.into() && high.tag() != SYMBOL => {
                Ok(Number::pack(low.payload() as u8, high.payload()))
            }
            _ => low.operate_rarely(high),
        }
    }

    /// All but arithmetic on u24s and giving an operator its first operand, kept out of line.
    fn operate_rarely(self, high: Number) -> Result<Number, DivisionByZero> {
        Ok(match (self.form(), high.form()) {
            (Form::Typed(number_type), Form::Partial(operator)) => {
                return compute(operator, number_type, high, self);
            }
            (Form::Cast(target), Form::Typed(source)) => high.convert(source, target),
            (Form::Cast(target), Form::Partial(_)) => Number::typed(target, high.payload()),
            _ => Number::u24(0),
        })
    }

    /// The SWIT rule's view of any number: one less than its payload, or nothing for zero.
    pub fn predecessor(self) -> Option<Number> {
        self.payload().checked_sub(1).map(Number::u24)
    }

    /// Bits that came from [`Number::bits`].
    pub(super) fn from_engine(bits: u32) -> Number {
        Number(bits)
    }

    fn tag(self) -> u8 {
        self.0 as u8 >> 3
    }

    fn convert(self, source: NumberType, target: NumberType) -> Number {
        use NumberType::{F24, I24, U24};
        match (source, target) {
            (F24, U24) => Number::u24((self.as_f32() as u32).min(0xFF_FFFF)),
            (F24, I24) => Number::i24((self.as_f32() as i32).clamp(-0x80_0000, 0x7F_FFFF)),
            (U24, F24) => Number::f24(self.payload() as f32),
            (I24, F24) => Number::f24(self.as_i32() as f32),
            _ => Number::typed(target, self.payload()),
        }
    }
}

/// `a operator b`, with both payloads read as the given type.
#[inline(always)]
fn compute(
    operator: Operator,
    number_type: NumberType,
    a: Number,
    b: Number,
) -> Result<Number, DivisionByZero> {
    use NumberType::{F24, I24, U24};
    use Operator::*;
    let truth = |holds: bool| Number::u24(holds.into());
    if number_type == F24 {
        let (a, b) = (a.as_f32(), b.as_f32());
        return Ok(Number::f24(match operator {
            Add => a + b,
            Sub => a - b,
            FlippedSub => b - a,
            Mul => a * b,
            Div => a / b,
            FlippedDiv => b / a,
            Rem => a % b,
            FlippedRem => b % a,
            And => a.atan2(b),
            Or => b.log(a),
            Xor => a.powf(b),
            Shl => (a + b).sin(),
            Shr => (a + b).tan(),
            Eq => return Ok(truth(a == b)),
            Ne => return Ok(truth(a != b)),
            Lt => return Ok(truth(a < b)),
            Gt => return Ok(truth(a > b)),
            FlippedShl | FlippedShr => return Ok(Number::u24(0)),
        }));
    }
    // An i32 holds either kind of 24-bit integer, so one table serves both.
    let read = |n: Number| if number_type == U24 { n.payload() as i32 } else { n.as_i32() };
    let (a, b) = (read(a), read(b));
    let value = match operator {
        Add => a + b,
        Sub => a - b,
        FlippedSub => b - a,
        Mul => a.wrapping_mul(b),
        Div => a.checked_div(b).ok_or(DivisionByZero)?,
        FlippedDiv => b.checked_div(a).ok_or(DivisionByZero)?,
        Rem => a.checked_rem(b).ok_or(DivisionByZero)?,
        FlippedRem => b.checked_rem(a).ok_or(DivisionByZero)?,
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        Shl | Shr | FlippedShl | FlippedShr if number_type == I24 => return Ok(Number::u24(0)),
        Shl => a << (b & 31),
        Shr => a >> (b & 31),
        FlippedShl => b << (a & 31),
        FlippedShr => b >> (a & 31),
        Eq => return Ok(truth(a == b)),
        Ne => return Ok(truth(a != b)),
        Lt => return Ok(truth(a < b)),
        Gt => return Ok(truth(a > b)),
    };
    Ok(Number::typed(number_type, value as u32))
}

impl TryFrom<u32> for Number {
    type Error = String;

    fn try_from(bits: u32) -> Result<Number, String> {
        let number = Number(bits);
        let tag = if number.tag() == SYMBOL { number.payload() } else { number.tag().into() };
        let is_valid = bits & 7 == 0 && (1..=u32::from(LAST_TAG)).contains(&tag);
        is_valid.then_some(number).ok_or_else(|| format!("{bits:#x} is not a packed number"))
    }
}

impl From<Number> for u32 {
    fn from(number: Number) -> u32 {
        number.0
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.form() {
            Form::Typed(NumberType::U24) => write!(f, "{}", self.payload()),
            Form::Typed(NumberType::I24) => write!(f, "{:+}", self.as_i32()),
            Form::Typed(NumberType::F24) => match self.as_f32() {
                value if value.is_nan() => f.write_str("+NaN"),
                value if value.is_infinite() => write!(f, "{value:+}"),
                value => write!(f, "{value:?}"),
            },
            Form::Partial(operator) => write!(f, "[{}0x{:07X}]", operator.symbol(), self.payload()),
            Form::Operator(operator) => write!(f, "[{}]", operator.symbol()),
            Form::Cast(target) => write!(f, "[{}]", target.name()),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
