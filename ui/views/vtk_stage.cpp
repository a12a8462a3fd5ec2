#include "ui/views/vtk_stage.h"

#include <vtkContext2D.h>
#include <vtkContextActor.h>
#include <vtkContextItem.h>
#include <vtkContextScene.h>
#include <vtkGenericOpenGLRenderWindow.h>
#include <vtkNew.h>
#include <vtkObjectFactory.h>
#include <vtkOpenGLState.h>
#include <vtkRenderer.h>
#include <vtkUnsignedCharArray.h>
#include <QOffscreenSurface>
#include <QOpenGLContext>

namespace sourcescope::ui {

class CallbackItem : public vtkContextItem {
 public:
  static CallbackItem* New() {
    VTK_STANDARD_NEW_BODY(CallbackItem);
  }  // NOLINT(readability-identifier-naming): VTK's name

  bool Paint(vtkContext2D* context) override {
    draw(*context);
    return true;
  }

  std::function<void(vtkContext2D&)> draw;
};

struct VtkStage::Parts {
  QOffscreenSurface surface;
  QOpenGLContext context;
  vtkNew<vtkGenericOpenGLRenderWindow> window;
  vtkNew<vtkRenderer> flat;
  vtkNew<CallbackItem> item;
  bool usable = false;

  bool makeCurrent() { return usable && context.makeCurrent(&surface); }
};

std::shared_ptr<VtkStage> VtkStage::shared() {
  static std::weak_ptr<VtkStage> existing;
  std::shared_ptr<VtkStage> stage = existing.lock();
  if (!stage) existing = stage = std::make_shared<VtkStage>();
  return stage;
}

VtkStage::VtkStage() : parts_(std::make_unique<Parts>()) {
  Parts& parts = *parts_;
  QSurfaceFormat format;
  format.setRenderableType(QSurfaceFormat::OpenGL);
  format.setVersion(3, 2);
  format.setProfile(QSurfaceFormat::CoreProfile);
  parts.surface.setFormat(format);
  parts.context.setFormat(format);
  if (!parts.context.create() || parts.context.format().version() < qMakePair(3, 2)) return;
  parts.surface.create();
  parts.usable = parts.context.makeCurrent(&parts.surface);
  if (!parts.usable) return;
  parts.window->SetIsCurrent(true);
  parts.window->SetSupportsOpenGL(1);
  parts.window->SetReadyForRendering(true);
  parts.window->SetMultiSamples(0);
  parts.window->SwapBuffersOff();
  parts.window->SetFrameBlitModeToNoBlit();
  parts.window->OpenGLInit();
  const vtkNew<vtkContextActor> actor;
  actor->GetScene()->AddItem(parts.item);
  parts.flat->AddActor(actor);
  add(parts.flat);
}

VtkStage::~VtkStage() {
  if (parts_->makeCurrent()) parts_->window->Finalize();
}

bool VtkStage::usable() const {
  return parts_->usable;
}

void VtkStage::add(vtkRenderer* renderer) {
  renderer->DrawOff();
  renderer->SetBackgroundAlpha(1);
  if (parts_->makeCurrent()) parts_->window->AddRenderer(renderer);
}

void VtkStage::remove(vtkRenderer* renderer) {
  if (parts_->makeCurrent()) parts_->window->RemoveRenderer(renderer);
}

QImage VtkStage::render(vtkRenderer* renderer, QSize pixels) {
  if (pixels.isEmpty() || !parts_->makeCurrent()) return {};
  vtkGenericOpenGLRenderWindow& window = *parts_->window;
  window.SetSize(pixels.width(), pixels.height());
  renderer->DrawOn();
  window.Render();
  renderer->DrawOff();
  QImage image(pixels, QImage::Format_RGBX8888);
  const vtkNew<vtkUnsignedCharArray> bytes;
  bytes->SetNumberOfComponents(4);
  bytes->SetArray(image.bits(), image.sizeInBytes(), 1);
  window.GetRGBACharPixelData(0, 0, pixels.width() - 1, pixels.height() - 1, 0, bytes, 0);
#if QT_VERSION >= QT_VERSION_CHECK(6, 9, 0)
  image.flip();
#else
  image.mirror();
#endif
  return image.convertToFormat(QImage::Format_RGB32);
}

QImage VtkStage::paint(QSize pixels, const QColor& background,
                       const std::function<void(vtkContext2D&)>& draw) {
  parts_->item->draw = draw;
  parts_->flat->SetBackground(background.redF(), background.greenF(), background.blueF());
  return render(parts_->flat, pixels);
}

}  // namespace sourcescope::ui
